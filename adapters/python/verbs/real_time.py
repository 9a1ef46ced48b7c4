"""The verbs of real time."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from datetime import UTC, date, datetime
from typing import IO, TYPE_CHECKING, Any

from .base import LedgerBase
from .values import PathLike, checked_text, optional_date, reason_to_go_past

if TYPE_CHECKING:
    from groundrules.application.real_time.control import Instruction
    from groundrules.application.real_time.report import LiveReport
    from groundrules.projections.index_state.moments import KnownAt
    from groundrules.projections.index_state.real_time_values import LiveValue
    from groundrules.projections.results.rows import Rows


class RealTimeVerbs(LedgerBase):
    """Values between two closes, and their status."""

    def live(
        self,
        ticks: PathLike | IO[Any] | Iterable[Any],
        *,
        replay: bool = False,
        despite: str | None = None,
        by: str | None = None,
        on_values: Callable[[Sequence[LiveValue]], object] | None = None,
        on_warning: Callable[[str], object] | None = None,
        clock: Callable[[], datetime] | None = None,
    ) -> LiveReport:
        """Open the day after the last close, and publish values until the ticks or the day's hours end.

        Time comes from `clock`, by default the machine's. Values go to `on_values` as soon as they are on
        record, or else into the report. An index is not opened while a finding would hold its day.

        Args:
            ticks (TICKS): A path, an open file, or any iterable of mappings, `(time, security, price)` and
                `(time, base, quote, rate)`.
            replay: Take the time from the ticks, and go as fast as they come.
            despite (REASON): Open the day past open findings, and say why. The values are then indicative.
        """
        from groundrules.adapters.ticks.feeds import ThreadedInbox, open_feed
        from groundrules.application.real_time.session import Session
        from groundrules.projections.index_state.moments import in_utc

        source, batches = open_feed(ticks)
        session = Session(
            self._model(),
            source,
            by=self._author(by),
            despite=reason_to_go_past(despite),
            on_values=on_values,
            on_warning=on_warning,
        )
        if replay:
            return session.replay(batches)
        with closing(ThreadedInbox(batches)) as inbox:
            return session.follow(inbox, lambda: in_utc(clock()) if clock else datetime.now(UTC))

    def hold(self, index: str, *, reason: str, by: str | None = None) -> Instruction:
        """Keep an index, or a whole series, at its last good value from the next beat until `release`."""
        return self._instruct("hold", index, reason, by)

    def release(self, index: str, *, reason: str, by: str | None = None) -> Instruction:
        """End a hold and accept the move since. If there is no hold, end the indicative status."""
        return self._instruct("release", index, reason, by)

    def indicative(self, index: str, *, reason: str, by: str | None = None) -> Instruction:
        """Publish an index, or a whole series, with the status IND from the next beat until `release`."""
        return self._instruct("indicative", index, reason, by)

    def live_values(
        self,
        *indices: str,
        on: str | date | None = None,
        latest: bool = False,
        known_at: KnownAt | None = None,
    ) -> Rows[LiveValue]:
        """Real-time values, as published.

        Args:
            on: Only this day's.
            latest: Only each index's last.
        """
        from groundrules.projections.index_state.real_time_values import live_values

        return live_values(self._known(known_at), indices, optional_date(on), latest=latest)

    def _instruct(self, action: str, index: str, reason: str, by: str | None) -> Instruction:
        from groundrules.application.real_time.control import instruct

        return instruct(self._model(), action, index, checked_text(reason), by=self._author(by))
