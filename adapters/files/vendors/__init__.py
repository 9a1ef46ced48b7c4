"""Vendors' layouts and users' profiles: how to recognise a file, and how to read it."""
