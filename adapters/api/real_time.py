"""The verbs of real time."""

from .writing import WritingVerbs


class RealTimeVerbs(WritingVerbs):
    """The verbs of real time."""
