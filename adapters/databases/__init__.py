"""Opening a ledger on SQLite or PostgreSQL."""
