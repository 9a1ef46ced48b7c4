"""What is known against a published level: findings that were open when it went out, and its error."""

from __future__ import annotations

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from ..read_model.as_known import STANDS, KnownLedger

WANTED = f"index_id in (select value from json_each(:ids)) and date between :start and :end and {STANDS}"
"""The SQL condition for the rows that stand for some indices over a period."""
Figures = Sequence[float | None]
_CLOSE = "index_id, date, level, total_return, net_return"
_ROUNDING = 1e-12
"""Correcting one day reorders the arithmetic of later ones, and so can move their figures by about 1e-15."""


def period_of(indices: Sequence[str], start: date | None, end: date | None) -> dict[str, str]:
    """The values that `WANTED` takes."""
    return {"ids": json.dumps(indices), "start": str(start or date.min), "end": str(end or date.max)}


def figures_differ(old: Figures, new: Figures) -> bool:
    """Whether two versions of a close differ by more than the rounding of floating point."""
    return any(
        was != now if was is None or now is None else not math.isclose(was, now, rel_tol=_ROUNDING)
        for was, now in zip(old, new, strict=True)
    )


def error_in(published: float | None, right: float | None) -> float | None:
    """How far a published figure is above the right one, in basis points."""
    return None if published is None or not right else (published / right - 1) * 1e4


def error_words(published: float, right: float) -> str:
    """Such as ` (an error of +1.20 bp)`, or nothing if the right figure is zero."""
    return "" if (error := error_in(published, right)) is None else f" (an error of {error:+,.2f} bp)"


def size_of(known: KnownLedger, subject: str, impact_bp: float) -> float:
    """A stored finding's impact in basis points, or 0 if that is not known.

    The gate counts a finding that has no figures, which is never a security's, as the whole level.
    """
    return 0.0 if impact_bp == 1e4 and subject not in known.directory.companies else impact_bp


class Caveats:
    """The open findings and forward corrections that bear on some indices' closes over a period."""

    def __init__(
        self, known: KnownLedger, indices: Sequence[str], start: date | None, end: date | None
    ) -> None:
        period = period_of(indices, start, end)
        corrected = known.query(
            f"select {_CLOSE}, reason from corrections where {WANTED} order by position", **period
        )
        self._right = {(index, date.fromisoformat(day)): right for index, day, *right in corrected}
        self._wrong = _wrong_closes(known, period, corrected)
        self._doubts: dict[tuple[str, date], dict[str, str]] = defaultdict(dict)
        rows = known.query(
            "select index_id, date, id, security, cause, impact_bp, reason from doubts "
            f"where outcome = 'published' and {WANTED} order by impact_bp desc, id",
            **period,
        )
        accepted = _accepted(known) if rows else set()
        for index, day, finding, security, cause, impact, reason in rows:
            if finding not in accepted:
                words = f"This close went out through the open finding {finding}"
                words += f", worth {size:,.2f} bp" if (size := size_of(known, security, impact)) else ""
                words += f". {security}: {cause}" if security else f". {cause}"
                words += f' The reason given for going past it: "{reason}".' if reason else ""
                self._doubts[index, date.fromisoformat(day)][finding] = words
        self.days = {day for _, day in (*self._right, *self._doubts)}
        """The days on which any of the indices has one."""

    def of(self, index: str, day: date, level: float) -> tuple[str | None, float | None]:
        """The ids of the open findings, joined by `;`, and the error in basis points."""
        right = self._right.get((index, day), (None,))[0]
        return ";".join(self.findings(index, day)) or None, error_in(level, right)

    def is_in_error(self, index: str, day: date) -> bool:
        """Whether a close stands with a wrong level or return. Its error in the level may then be zero."""
        return (index, day) in self._wrong

    def findings(self, index: str, day: date) -> dict[str, str]:
        """The open findings that a close went out through: a sentence on each, by id."""
        return self._doubts.get((index, day), {})

    def sentences(self, index: str, day: date, level: float, total_return: float | None) -> Iterator[str]:
        """What is known against one close, in words."""
        yield from self.findings(index, day).values()
        if self.is_in_error(index, day):
            right, right_return, _, reason = self._right[index, day]
            errors = f"the level should have been {right:,.4f}{error_words(level, right)}"
            if (error := error_in(total_return, right_return)) is not None:
                errors += f", and the total return {right_return:,.4f} ({error:+,.2f} bp)"
            yield f"This close stands as published, and was corrected forward: {errors}."
            yield f'The reason given: "{reason}".'


def _wrong_closes(
    known: KnownLedger, period: dict[str, str], corrected: Sequence[Any]
) -> set[tuple[str, date]]:
    """Those of the corrected closes that were wrong. A correction states every index of its launch."""
    if not corrected:
        return set()
    span = period | {"start": min(row[1] for row in corrected), "end": max(row[1] for row in corrected)}
    rows = known.query(f"select {_CLOSE} from levels where {WANTED}", **span)
    published = {row[:2]: row[2:] for row in rows}
    return {
        (index, date.fromisoformat(day))
        for index, day, *right, _ in corrected
        if figures_differ(published.get((index, day), right), right)
    }


def opened_in_doubt(known: KnownLedger, family: str, day: date) -> frozenset[str]:
    """The indices of a launch whose day real time opened despite findings that are still open."""
    rows = known.query(
        "select index_id, id from doubts where index_id in (select index_id from indices where family = "
        ":family) and date = :day and outcome = 'live' and position <= :known and position > (select "
        "coalesce(max(superseded_at), 0) from phases where family = :family and date = :day and "
        "superseded_at <= :known)",
        family=family,
        day=str(day),
    )
    accepted = _accepted(known) if rows else set()
    return frozenset(index for index, finding in rows if finding not in accepted)


def _accepted(known: KnownLedger) -> set[str]:
    # Few days are in doubt, so most questions need not load the desk.
    from ..read_model.desk import accepted_findings

    return accepted_findings(known)
