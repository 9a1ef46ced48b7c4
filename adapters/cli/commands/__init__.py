"""The commands of the `groundrules` program."""
