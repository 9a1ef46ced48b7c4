"""The verbs for those who follow an index: what is coming, its files, and their own figures."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, Any

from groundrules.domain.errors import InputError
from groundrules.domain.messages import Message, option
from .base import LedgerBase
from .values import PathLike, Source, folder_named, optional_date, reason_to_go_past, write_unless_other

if TYPE_CHECKING:
    from groundrules.adapters.export.folder import Export
    from groundrules.application.analysis.look_ahead import ForecastChange
    from groundrules.application.analysis.upcoming import Scheduled
    from groundrules.application.reconciliation.results import Reconciliation
    from groundrules.projections.index_state.moments import KnownAt, When
    from groundrules.projections.results.rows import Rows


class TrackingVerbs(LedgerBase):
    """What a fund that tracks an index asks for."""

    def upcoming(
        self, *indices: str, end: str | date | None = None, ical: PathLike | None = None
    ) -> Rows[Scheduled]:
        """What is scheduled after the last published close.

        Args:
            end: The last day. Default: all facts, and the next reviews.
            ical: Also write an iCalendar file.
        """
        from groundrules.application.analysis.upcoming import upcoming

        rows = upcoming(self._known(), indices, optional_date(end))
        if ical is not None:
            from groundrules.adapters.output.icalendar_file import to_icalendar

            write_unless_other(ical, to_icalendar(rows), "calendar")
        return rows

    def forecast(
        self, *indices: str, days: int = 5, at: When | None = None, known_at: KnownAt | None = None
    ) -> Rows[ForecastChange]:
        """Each change to come, found by running the engine ahead on the latest closes. Nothing is recorded.

        Args:
            days: How many index days to look ahead. Default: 5.
            at (DATE): Look ahead from this close, with only the facts announced by then. Default: the latest.
        """
        from groundrules.application.analysis.forecast import forecast

        return forecast(self._known(known_at), indices, days=days, at=at)

    def reconcile(
        self,
        index: str,
        theirs: Source,
        *,
        at: When | None = None,
        tolerance_bp: float = 1.0,
        known_at: KnownAt | None = None,
        **options: Any,
    ) -> Reconciliation:
        """Compare an index with somebody else's figures. `options` say how to read them, as for `record`.

        Args:
            theirs: Their constituents or levels.
            at: The close to compare, or the last day of levels. Default: the file's own date, else
                the latest.
            tolerance_bp: The largest difference that still agrees, in basis points. Default: 1.
        """
        from groundrules.adapters.files.readers.figures import read_figures
        from groundrules.application.reconciliation.reconcile import reconcile

        known = self._known(known_at)
        return reconcile(known, index, read_figures(theirs, options), at=at, tolerance_bp=tolerance_bp)

    def export(
        self,
        index: str,
        *,
        at: When | None = None,
        out: PathLike,
        known_at: KnownAt | None = None,
        despite: str | None = None,
        by: str | None = None,
    ) -> Export:
        """Write a day's subscriber files and audit pack, whole or not at all.

        A file that looks ahead is left out while anything would hold a day that it tells of: see `holds`.

        Args:
            out (DIR): The folder to write into. It is made if missing.
            despite (REASON): Write the files that open findings would withhold, marked. It goes on
                the record.
        """
        from groundrules.adapters.export.pack import export, holds_on_files
        from groundrules.application.delivery.withholding import send_despite

        folder = folder_named(out)
        if (reason := reason_to_go_past(despite)) is not None:
            if known_at is not None:
                raise InputError(Message("The past cannot be changed. Leave out ", option(known_at=...), "."))
            send_despite(self._model(), holds_on_files(self._known(), index, at), reason, by=self._author(by))
        return export(self._known(known_at), index, at, folder)
