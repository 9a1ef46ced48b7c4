"""`python -m groundrules` is the `groundrules` program."""

from .adapters.cli.main import main

main()
