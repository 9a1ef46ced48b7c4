"""The disposable SQLite database that follows the ledger."""
