"""The charts, commands, tables and uploads that pages are made of."""
