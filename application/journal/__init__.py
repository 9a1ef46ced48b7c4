"""Committing one command's input as one entry of the journal."""
