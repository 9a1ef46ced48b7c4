"""The verbs that explain, compare, list and export. Their imports wait, so that other verbs start fast."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, overload

from groundrules.domain.errors import InputError
from groundrules.projections.index_state.moments import KnownAt, When
from .reading import _period
from .writing import PathLike, WritingVerbs

if TYPE_CHECKING:
    from groundrules.projections.results.answers import (
        DayExplanation,
        Difference,
        LoggedEvent,
        SecurityExplanation,
    )
    from groundrules.projections.results.rows import Rows
    from ..export.folder import Export


class AuditingVerbs(WritingVerbs):
    @overload
    def explain(
        self, index: str, security: None = None, *, at: When | None = None, known_at: KnownAt | None = None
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
        """Why a security is in or out; with none, why the level moved. A ticker or company id will do."""
        if security is None:
            from groundrules.projections.audit.explain_day import explain_day

            return explain_day(self._known(known_at), index, at)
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
        """The index at `at` as known at `known_at`, beside it at `to` as known at `to_known_at`.

        Each side is as known now unless its own argument says otherwise. `to` defaults to `at` where
        what was known is compared, and else to the latest close.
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
    ) -> Rows[LoggedEvent]:
        """The ledger's events, oldest first. `start` and `end` bound the days that they count for.

        `limit` keeps the latest. For the page before, pass the first row's position as `before`.
        """
        from groundrules.projections.audit.log import Filter, log

        wanted = Filter(index, security, kind, by, *_period(start, end), recorded_from, before)
        return log(self._known(known_at), wanted, limit)

    def export(
        self, index: str, *, at: When | None = None, out: PathLike, known_at: KnownAt | None = None
    ) -> Export:
        """Write a day's subscriber files and audit pack into the folder `out`, whole or not at all."""
        from ..export.pack import export

        if out == "":
            raise InputError("The folder's name is empty. Name one, or give . for the current folder.")
        return export(self._known(known_at), index, at, Path(out))
