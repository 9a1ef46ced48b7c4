"""What the checks ask of the read model."""
