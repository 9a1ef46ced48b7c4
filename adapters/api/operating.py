"""The verbs of an operator's day."""

from .writing import WritingVerbs


class OperatingVerbs(WritingVerbs):
    """The verbs of an operator's day."""
