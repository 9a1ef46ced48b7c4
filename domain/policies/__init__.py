"""The policies that a rulebook names, each a registered function, and the checks that a rulebook can work."""

from . import capping, challenge_tests, selection, weighting

__all__ = ["capping", "challenge_tests", "selection", "weighting"]
