"""The verbs that look after a ledger."""

from .writing import WritingVerbs


class UpkeepVerbs(WritingVerbs):
    """The verbs that look after a ledger."""
