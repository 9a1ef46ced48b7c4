"""The verbs for rulebooks and scenarios."""

from .writing import WritingVerbs


class AnalysingVerbs(WritingVerbs):
    """The verbs for rulebooks and scenarios."""
