"""What runs as a process: the command line, the trame app and its background jobs.

Both are thin: whatever they do, a script can do through `caveviz`. The package is internal.
"""
