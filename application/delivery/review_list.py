"""Moved."""

from ..analysis.review_list import *  # noqa: F403
