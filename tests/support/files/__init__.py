"""Input files as people and vendors save them, and an evaluator of formulas."""
