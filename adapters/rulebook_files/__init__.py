"""From a user's TOML to a checked rulebook, with the line of each fault."""
