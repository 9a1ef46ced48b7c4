"""The routes of the HTTP API, most of them made from the verbs of the Python `Ledger`."""
