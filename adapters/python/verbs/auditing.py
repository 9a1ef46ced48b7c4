"""The verbs that explain, compare, list and verify."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, overload

from groundrules.domain.errors import InputError
from groundrules.projections.results.rows import Rows
from .base import LedgerBase
from .values import PathLike, checked_date, entry_number, period, write_unless_other

if TYPE_CHECKING:
    from groundrules.application.publishing.run import Progress
    from groundrules.application.reporting.report import Report
    from groundrules.application.verification.verify import Verification
    from groundrules.projections.index_state.moments import KnownAt, When
    from groundrules.projections.read_model.journal import JournalEntry
    from groundrules.projections.results.answers import (
        DayExplanation,
        Difference,
        LoggedEvent,
        SecurityExplanation,
    )


class AuditingVerbs(LedgerBase):
    """What an auditor asks of a ledger. None of these records anything."""

    @overload
    def explain(
        self,
        index: str,
        security: None = None,
        *,
        at: When | None = None,
        known_at: KnownAt | None = None,
    ) -> DayExplanation: ...

    @overload
    def explain(
        self, index: str, security: str, *, at: When | None = None, known_at: KnownAt | None = None
    ) -> SecurityExplanation: ...

    def explain(
        self,
        index: str,
        security: str | None = None,
        *,
        at: When | None = None,
        known_at: KnownAt | None = None,
    ) -> DayExplanation | SecurityExplanation:
        """Why a security is in or out; with none, why the level moved.

        Args:
            security (SECURITY): A security's id, ticker, identifier or name, or a company's id.
        """
        if security is None:
            from groundrules.projections.audit.explain_day import explain_day

            return explain_day(self._known(known_at), index, at, since_session=True)
        from groundrules.application.analysis.explain import explain_security

        return explain_security(self._known(known_at), index, security, at)

    def diff(
        self,
        index: str,
        *,
        at: When | None = None,
        to: When | None = None,
        known_at: KnownAt | None = None,
        to_known_at: KnownAt | None = None,
    ) -> Difference:
        """An index at two times, or as known at two times, side by side.

        Args:
            to: The second state's date or timestamp. Default: the first's where what was known is
                compared, and else the latest close.
            known_at: The first state as known then. Default: now.
            to_known_at: The second state as known then. Default: now.
        """
        from groundrules.projections.audit.difference import difference

        first = self._known(known_at)
        second = first if known_at is None and to_known_at is None else self._known(to_known_at)
        return difference(index, first, at, second, to)

    def log(
        self,
        *,
        index: str | None = None,
        security: str | None = None,
        kind: str | None = None,
        by: str | None = None,
        start: str | date | None = None,
        end: str | date | None = None,
        recorded_from: When | None = None,
        known_at: KnownAt | None = None,
        limit: int | None = None,
        before: int | None = None,
        entry: int | None = None,
    ) -> Rows[LoggedEvent]:
        """The ledger's events, oldest first. `start` and `end` bound the days that they count for.

        Args:
            index (ID): Only this index's or series' events.
            security (ID): Only events that name this security.
            kind (KIND): Only this kind, such as split, prices or restated.
            by (NAME): Only what this author recorded.
            recorded_from: Only what was recorded from this date or timestamp.
            limit: Only the latest N.
            before (POSITION): Only events before this position.
            entry: Only what this journal entry recorded.
        """
        from groundrules.projections.audit.log import Filter, log

        number = None if entry is None else entry_number(entry)
        wanted = Filter(index, security, kind, by, *period(start, end), recorded_from, before, number)
        return log(self._known(known_at), wanted, limit)

    def entries(self, *, known_at: KnownAt | None = None, limit: int | None = None) -> Rows[JournalEntry]:
        """The journal, oldest first: an entry for each command that recorded input.

        Args:
            limit: Only the latest N.
        """
        from groundrules.projections.read_model import journal

        if limit is not None and limit < 1:
            raise InputError(f"The limit must be 1 or more, not {limit}.")
        return Rows(journal.JournalEntry, journal.entries(self._known(known_at), limit=limit))

    def report(
        self,
        *indices: str,
        start: str | date,
        end: str | date,
        known_at: KnownAt | None = None,
        out: PathLike | None = None,
    ) -> Report:
        """What a board is owed for a period: returns, changes, exceptions, holds, corrections and the seal.

        Args:
            out: Write it to this file, as one HTML page.
        """
        from groundrules.application.reporting.report import report

        result = report(self._known(known_at), checked_date(start), checked_date(end), indices)
        if out is not None:
            from groundrules.adapters.export.report_page import report_html

            write_unless_other(out, report_html(result), "web page")
        return result

    def verify(
        self, *, seal: str | None = None, jobs: int | None = None, progress: Progress | None = None
    ) -> Verification:
        """Check every event, run the rules again and compare the read model. Raises `VerificationError`.

        Args:
            seal (SEAL): Also prove that nothing up to this seal was changed or cut off.
        """
        from groundrules.application.verification.verify import verify
        from groundrules.storage.chain import wrong_event
        from groundrules.storage.envelope import DamagedEventError

        try:
            model = self._model()
        except DamagedEventError as error:
            # Opening a ledger reads only its first event.
            raise wrong_event(1, error.stream, error.version, error.fault) from None
        return verify(model, seal, progress, self._workers(jobs))
