"""The web console and the HTTP API: a thin layer over the Python `Ledger`."""
