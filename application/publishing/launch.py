"""Moved to `application/lifecycle`."""

from ..lifecycle.launch import *  # noqa: F403
