"""Turning a grid of cells into typed columns, and those into securities, prices, rates or fields."""
