"""The verbs that say what was published."""

from __future__ import annotations

from datetime import date

from groundrules.domain.errors import InputError
from groundrules.projections.index_state import history, snapshot
from groundrules.projections.index_state.moments import KnownAt, When
from groundrules.projections.results.rows import Rows
from .base import LedgerBase, optional_date


class ReadingVerbs(LedgerBase):
    @property
    def position(self) -> int:
        """The number of events in the ledger. Keep it, to ask later what was known now."""
        return self._known().position

    def show(
        self, index: str, *, at: When | None = None, known_at: KnownAt | None = None
    ) -> snapshot.IndexSnapshot:
        """The whole state of an index at a date's close or at an instant; by default, the latest close."""
        return snapshot.show(self._known(known_at), index, at)

    def levels(
        self,
        *indices: str,
        start: str | date | None = None,
        end: str | date | None = None,
        known_at: KnownAt | None = None,
        currency: str | None = None,
    ) -> Rows[history.Level]:
        """Closing levels of these indices, or of all, from `start` to `end` inclusive."""
        code = None if currency is None else currency_code(currency)
        return history.levels(self._known(known_at), indices, *_period(start, end), code)

    def changes(
        self,
        *indices: str,
        start: str | date | None = None,
        end: str | date | None = None,
        known_at: KnownAt | None = None,
        security: str | None = None,
        members_only: bool = False,
    ) -> Rows[history.Change]:
        """Every adjustment, with its clause and cause. `members_only` keeps additions and removals.

        `security` may also be a later ticker or a company's id.
        """
        period, known = _period(start, end), self._known(known_at)
        if security is None:
            return history.changes(known, indices, *period, members_only=members_only)
        from groundrules.projections.audit.log import tickers_meant

        rows = (
            row
            for ticker in tickers_meant(known, security)
            for row in history.changes(known, indices, *period, security=ticker, members_only=members_only)
        )
        return Rows(history.Change, sorted(rows, key=lambda row: (row.date, row.index)))

    def indices(self, *, known_at: KnownAt | None = None) -> Rows[history.IndexSummary]:
        """Every index that has been launched, with its latest level."""
        return history.indices(self._known(known_at))


def _period(start: str | date | None, end: str | date | None) -> tuple[date | None, date | None]:
    first, last = optional_date(start), optional_date(end)
    if first and last and first > last:
        raise InputError(f"The period starts on {first}, after its end on {last}. Swap the dates.")
    return first, last


def currency_code(text: str) -> str:
    from ..files.values.codes import parse_currency

    try:
        return parse_currency(text)
    except ValueError as error:
        raise InputError(f"The currency is refused: {error}") from None
