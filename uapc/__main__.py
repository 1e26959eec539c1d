"""`python -m uapc`."""

from uapc.cli import main

main()
