"""The index aggregate: its membership, its divisor and its levels."""
