"""Feeds of ticks: files, pipes and Python iterables."""
