"""Moved to `application/lifecycle`."""

from ..lifecycle.amend import *  # noqa: F403
