"""Importing this ends the process at once, as a missing graphics driver does."""

import os

os._exit(139)
