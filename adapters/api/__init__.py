"""The Python `Ledger`, a module for each group of verbs."""
