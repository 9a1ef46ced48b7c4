"""Calculating new days, the gate that they must pass, and the bulletins that tell of them."""
