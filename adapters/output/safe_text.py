"""Old names, until their importers have moved."""

from groundrules.domain.wording import printable

__all__ = ["printable"]
