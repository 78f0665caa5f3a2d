"""A study on disk: its scenario file, its paths, and writing that never leaves half a file."""
