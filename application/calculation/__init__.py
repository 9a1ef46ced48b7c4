"""Running the rules over the ledger's inputs, from a checkpoint. Nothing here publishes."""
