"""The questions that only the web console and its API ask of the read model."""
