"""What `record`, `cancel` and `run` say of the checks: only new data is read, and nothing here can fail them.

Findings are noted in a snapshot, which is no part of the record, so that `run` need not look again.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date
from itertools import takewhile

import attrs

from groundrules.domain import index_days
from groundrules.projections.checks import queries
from groundrules.storage import streams
from .check import scan
from .check_inputs import CheckInputs
from .findings import Finding
from .notes import acknowledgements, in_brief, noted, save_notes
from .scanned_market import ScannedMarket

_CONTEXT_DAYS = 12
"""Enough for the longest look back that any check takes."""
_MOST_STRETCHES = 3
_MOST_JUMPS = 800
# Work is counted in closes looked at, so that what is checked never depends on the machine's speed.
_ALLOWANCE, _A_DAY, _A_FACT, _READING_BACK = 10_500_000, 3_000, 200, 8
# With these ceilings, the latest days are checked however large they are.
_MOST_CLOSES_CHARGED, _MOST_FACTS_CHARGED = 30_000, 2_000


@attrs.define
class NewFindings:
    """`warnings` is ready at once. Call `keep` when the input is committed."""

    warnings: list[str] = attrs.Factory(list)
    _check_inputs: CheckInputs | None = None
    _notes: list[Finding] | None = None

    def keep(self) -> None:
        if self._check_inputs is not None and self._notes is not None:
            with suppress(Exception):
                inputs = self._check_inputs.inputs
                save_notes(inputs.store, inputs.entry + inputs.has_draft, self._notes)


def new_findings(check_inputs: CheckInputs, also: Collection[date] = ()) -> NewFindings:
    """Findings on the days that the material's draft touches, and on `also`."""
    try:
        return _new_findings(check_inputs, also)
    except Exception as error:
        return NewFindings([f"The new data could not be checked ({error!r}). Run `groundrules check`."])


def _new_findings(check_inputs: CheckInputs, also: Collection[date]) -> NewFindings:
    prefix, totals = streams.DAY_PREFIX, check_inputs.inputs.totals
    days = {
        date.fromisoformat(name.removeprefix(prefix))
        for name in check_inputs.inputs.drafted
        if name.startswith(prefix)
    }
    days.update(also)
    is_first_list = (
        streams.SECURITIES in check_inputs.inputs.drafted and not check_inputs.known.security_ids()
    )
    if is_first_list and totals.first_priced and totals.last_priced:
        days.update(index_days.index_days(totals.first_priced, totals.last_priced))
    if not days or not check_inputs.inputs.securities:
        return NewFindings()
    before = noted(check_inputs.known.store)
    notes, unchecked = {each.id: each for each in before}, set(days)
    for stretch, first in _stretches(check_inputs, days):
        scanned = ScannedMarket(check_inputs, stretch[0], stretch[-1], first, _MOST_JUMPS)
        found, reached = scan(scanned, stretch)
        covered = {day for day in stretch if first <= day <= reached}
        unchecked -= covered
        notes = {
            name: each for name, each in notes.items() if index_days.on_or_after(each.date) not in covered
        }
        # `record` has its own warning for an unknown security.
        notes |= {
            each.id: each
            for each in found
            if each.kind != "unknown-security"
            and (first <= index_days.on_or_after(each.date) <= stretch[-1] or each.id in notes)
        }
    old = {each.id for each in before}
    new = [each for each in notes.values() if each.id not in old]
    accepted = acknowledgements(check_inputs.known) if new else {}
    warnings = in_brief([each for each in new if each.id not in accepted])
    if unchecked:
        warnings.append(f"{len(unchecked):,} days of the new data were not checked. Run `groundrules check`.")
    kept = sorted(notes.values(), key=lambda each: (each.date, each.id))
    return NewFindings(warnings, check_inputs, None if kept == before else kept)


def _stretches(check_inputs: CheckInputs, touched: Collection[date]) -> Iterator[tuple[list[date], date]]:
    """Runs of days around those touched, each with the first to report on. The latest come first.

    They stop where the allowance of work runs out.
    """
    totals, stored = check_inputs.inputs.totals, check_inputs.stored_totals
    last_priced = index_days.on_or_after(totals.last_priced) if totals.last_priced else min(touched)
    runs: list[list[date]] = []
    for day in sorted({min(day, last_priced) for day in touched}):
        if runs and (day - runs[-1][1]).days <= 4 * _CONTEXT_DAYS:
            runs[-1][1] = day
        else:
            runs.append([day, day])
    allowance, a_day = _ALLOWANCE, _A_DAY + min(len(check_inputs.inputs.tickers), _MOST_CLOSES_CHARGED)

    def is_affordable(day: date) -> bool:
        nonlocal allowance
        is_stored = (stored.first_priced or date.max) <= day <= (stored.last_priced or date.min)
        allowance -= a_day * (_READING_BACK if is_stored else 1)
        allowance -= (
            min(len(check_inputs.inputs.drafted.get(streams.of_day(day), ())), _MOST_FACTS_CHARGED) * _A_FACT
        )
        return allowance >= 0

    for first, last in runs[: -_MOST_STRETCHES - 1 : -1]:
        wanted = _around(first, min(index_days.shift(last, _CONTEXT_DAYS), last_priced))
        days = list(takewhile(is_affordable, reversed(wanted)))[::-1]
        if len(days) <= _CONTEXT_DAYS:
            return
        first = days[_CONTEXT_DAYS]
        if last == last_priced and (ahead := sorted(day for day in touched if day > last_priced)):
            days += _leading_up_to(check_inputs, ahead, last_priced)
        yield days, first


def _around(first: date, last: date) -> list[date]:
    return list(index_days.index_days(index_days.shift(first, -_CONTEXT_DAYS), last))


def _leading_up_to(check_inputs: CheckInputs, ahead: Sequence[date], last_priced: date) -> list[date]:
    """Days to come that have facts: any of them may bear on a later one, or repeat it."""
    last = index_days.shift(ahead[-1], _CONTEXT_DAYS)
    return sorted({*ahead, *queries.fact_days(check_inputs.known, last_priced, last)})
