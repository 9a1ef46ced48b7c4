"""The verbs that say what was published."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING

from groundrules.projections.results.rows import Rows
from .base import LedgerBase
from .values import currency_code, period

if TYPE_CHECKING:
    from groundrules.projections.index_state import history, snapshot
    from groundrules.projections.index_state.moments import KnownAt, When


class ReadingVerbs(LedgerBase):
    """Questions that the read model answers without running a rule."""

    def show(
        self, index: str, *, at: When | None = None, known_at: KnownAt | None = None
    ) -> snapshot.IndexSnapshot:
        """The whole state of an index at a date's close or at an instant; by default, the latest close."""
        from groundrules.projections.index_state.show import show

        return show(self._known(known_at), index, at)

    def levels(
        self,
        *indices: str,
        start: str | date | None = None,
        end: str | date | None = None,
        known_at: KnownAt | None = None,
        currency: str | None = None,
    ) -> Rows[history.Level]:
        """Closing levels of these indices, or of all, from `start` to `end` inclusive.

        Args:
            currency (CCY): Convert by the rate's change since the launch.
        """
        from groundrules.projections.index_state import history

        code = None if currency is None else currency_code(currency)
        return history.levels(self._known(known_at), indices, *period(start, end), code)

    def changes(
        self,
        *indices: str,
        start: str | date | None = None,
        end: str | date | None = None,
        known_at: KnownAt | None = None,
        security: str | None = None,
        members_only: bool = False,
    ) -> Rows[history.Change]:
        """Every adjustment, with its clause and cause.

        Args:
            security (ID): Only this security's changes. Any ticker, identifier or name of it will do.
            members_only: Only additions and removals.
        """
        from groundrules.projections.index_state import history
        from groundrules.projections.read_model.securities import securities_meant

        days, known = period(start, end), self._known(known_at)
        securities = None if security is None else securities_meant(known, security, *days)
        return history.changes(known, indices, *days, securities=securities, members_only=members_only)

    def indices(self, *, known_at: KnownAt | None = None) -> Rows[history.IndexSummary]:
        """Every index that has been launched, with its latest level."""
        from groundrules.projections.index_state import history

        return history.indices(self._known(known_at))
