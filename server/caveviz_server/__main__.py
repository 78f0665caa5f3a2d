"""`python -m caveviz_server`, for when the `caveviz` script is not on the path."""

from caveviz_server.cli import main

main()
