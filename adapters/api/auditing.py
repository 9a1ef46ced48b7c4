"""The verbs that explain, prove and export."""

from .writing import WritingVerbs


class AuditingVerbs(WritingVerbs):
    """The verbs that explain, prove and export."""
