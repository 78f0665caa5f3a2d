"""A study on disk: its scenario file, its paths, its packed form, and atomic writing."""
