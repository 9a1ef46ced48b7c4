"""Turning a grid of cells into a table of securities, facts, prices or rates."""
