"""`check`: data that is valid, and probably wrong."""
