"""The small policies that a rulebook names."""
