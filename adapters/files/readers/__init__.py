"""The ways in: from files or rows to a batch, or to a list of constituents."""
