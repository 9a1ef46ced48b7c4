"""Old names, until the log and recording have moved."""

from groundrules.domain.wording import clause, counted, instant, listed
from .event_words import describe, terms

__all__ = ["clause", "counted", "describe", "instant", "listed", "terms"]
