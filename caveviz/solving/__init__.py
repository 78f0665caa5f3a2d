"""Running one solve in a child process, which can be ended at any moment without loss.

HiGHS can overrun its time limit and ignore interrupts, so it never runs in the caller's process.
"""
