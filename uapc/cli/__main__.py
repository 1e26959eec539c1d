"""`python -m uapc.cli`, for an environment whose scripts are not on the path."""

from uapc.cli import main

main()
