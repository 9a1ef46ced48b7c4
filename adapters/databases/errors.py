"""The refusal that callers tell apart from a database that is damaged or out of reach."""

from groundrules.domain.errors import LedgerError


class NoLedgerError(LedgerError):
    """Nothing has been recorded at that place yet."""
