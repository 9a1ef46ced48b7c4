"""What an index has agreed to: the rulebook's keys, groups, hours and review dates, and the built-in TOML."""
