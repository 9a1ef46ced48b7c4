"""The ways in and out: Python, command line, web, files and databases."""
