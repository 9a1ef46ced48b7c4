"""Turns a feed that announces, revises and withdraws its actions into ordinary facts."""
