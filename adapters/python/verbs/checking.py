"""The verbs that find suspicious data, and accept it."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING

from groundrules.domain.errors import InputError
from .base import LedgerBase
from .values import checked_text, optional_date

if TYPE_CHECKING:
    from groundrules.application.checks.acknowledge import Acknowledgement
    from groundrules.application.checks.findings import Finding
    from groundrules.projections.results.rows import Rows


def check(
    self: LedgerBase,
    *,
    start: str | date | None = None,
    end: str | date | None = None,
    security: str | None = None,
    acknowledged: bool = False,
) -> Rows[Finding]:
    """Suspicious data, oldest first.

    Args:
        security (ID): Only this security's findings.
        acknowledged: List acknowledged findings too.
    """
    from groundrules.application.checks.check import check

    if security == "":
        raise InputError("The security is empty. Name one, or leave it out.")
    return check(self._known(), optional_date(start), optional_date(end), security, acknowledged)


def acknowledge(
    self: LedgerBase, finding: str, *more: str, reason: str, by: str | None = None
) -> Acknowledgement:
    """Record that the data behind findings of `check` is right.

    Args:
        finding (FINDING): Ids from `check`.
        reason: Why the data is right.
    """
    from groundrules.application.checks.acknowledge import acknowledge

    reason = checked_text(reason)
    return acknowledge(self._model(), (finding, *more), reason, by=self._author(by))
