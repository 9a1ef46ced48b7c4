"""The Python API: the `Ledger`, whose verbs the command line and the HTTP API are made from."""
