"""Findings: data that is valid and probably wrong, its impact on each index, and the holds that it brings."""
