"""Reading rulebooks from TOML, and placing each fault on its line."""
