"""Moved to `application/lifecycle`."""

from ..lifecycle.left_out import *  # noqa: F403
