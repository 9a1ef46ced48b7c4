"""The routes of the HTTP API, by subject, made from the verbs of the Python `Ledger`."""
