"""Moved to `application/lifecycle`."""

from ..lifecycle.cease import *  # noqa: F403
