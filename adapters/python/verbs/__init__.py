"""The methods of `Ledger`, by subject. Each imports the engine when called, so that start-up is quick."""
