"""Moved to `application/lifecycle`."""

from ..lifecycle.rules_preview import *  # noqa: F403
