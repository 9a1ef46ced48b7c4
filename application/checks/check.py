"""Runs every check over a stretch of days."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, NotFoundError, nearest
from groundrules.projections.checks import queries
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.results.rows import Rows
from .check_inputs import CheckInputs
from .detectors import DETECTORS
from .findings import Finding
from .notes import acknowledgements
from .scanned_market import ScannedMarket


def scan(scanned: ScannedMarket, days: Sequence[date]) -> tuple[list[Finding], date]:
    """The findings of these index days, and the last day reached before the allowance of work ran out."""
    detectors, reached = [detector(scanned) for detector in DETECTORS], days[-1]
    for day in days:
        inputs = scanned.source.inputs.day(day)
        if inputs.facts or inputs.closes or inputs.rates:
            scanned.open(inputs)
            scanned.close(inputs)
            for detector in detectors:
                detector.look(inputs)
        if scanned.jumps_left <= 0:
            reached = index_days.shift(day, -1)
            break
    found = {each.id: each for detector in detectors for each in detector.findings()}
    return sorted(found.values(), key=lambda each: (each.date, each.id)), reached


def all_findings(known: KnownLedger) -> list[Finding]:
    check_inputs = CheckInputs(known)
    totals = check_inputs.inputs.totals
    days = queries.fact_days(known)
    if totals.first_day:
        last = max([totals.last_priced or date.min, *(day for day, _, _ in queries.latest_rates(known))])
        days.update(index_days.index_days(totals.first_day, index_days.on_or_after(last)))
    return scan(ScannedMarket(check_inputs, min(days), max(days)), sorted(days))[0] if days else []


def check(
    known: KnownLedger, start: date | None, end: date | None, security: str | None, acknowledged: bool
) -> Rows[Finding]:
    if start and end and start > end:
        raise InputError(f"The period starts on {start}, after its end on {end}. Swap the dates.")
    reasons, found = acknowledgements(known), all_findings(known)
    if security and security not in (ids := known.security_ids() | {each.security for each in found}):
        raise NotFoundError(f"{security} is not a security on record.{nearest(security, ids)}")
    return Rows(
        Finding,
        (
            attrs.evolve(each, acknowledged=reasons.get(each.id))
            for each in found
            if (start or date.min) <= each.date <= (end or date.max)
            and security in (None, each.security)
            and (acknowledged or each.id not in reasons)
        ),
    )
