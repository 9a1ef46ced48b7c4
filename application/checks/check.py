"""Runs every check over a stretch of days."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, NotFoundError, nearest
from groundrules.domain.facts import Fact
from groundrules.projections.read_model.as_known import STANDS, KnownLedger
from groundrules.projections.results.rows import Rows
from .confirmations import awaiting_a_close
from .findings import RECORD_FILE, Finding, cancel_command, finding
from .gaps import Gaps
from .jumps import Jumps
from .material import CheckInputs
from .notes import acknowledgements
from .rates import Rates
from .ratios import named
from .repeats import AFTER_A_SPLIT, Repeats, counts_against_splits
from .walk import Walk


class Scan:
    """`days` are index days in order. Those before `reporting_from` only give the checks their bearings."""

    def __init__(self, material: CheckInputs, days: Sequence[date], reporting_from: date = date.min) -> None:
        self._material, self._days, self._reporting_from = material, days, reporting_from
        self.reached = days[-1]
        self._walk = walk = Walk(material, days[0])
        self._splits = material.splits_around(days[0], days[-1], AFTER_A_SPLIT)
        self._jumps, self._repeats = Jumps(walk, self._splits), Repeats()
        self._gaps = Gaps(walk, material, reporting_from)
        self._rates = Rates(walk, material, days[0], reporting_from)

    def run(self, most_jumps: float = float("inf")) -> list[Finding]:
        """It ends early, and says where in `reached`, once it has examined `most_jumps` large moves."""
        walk, splitting, counted = self._walk, {fact.security for fact in self._splits}, set()
        self._jumps.most = most_jumps
        for day in self._days:
            inputs = self._material.inputs.day(day)
            if not (inputs.facts or inputs.closes or inputs.rates):
                continue
            self._repeats.look(day, inputs.facts)
            if day >= self._reporting_from:
                counted |= {fact.security for fact in inputs.facts if fact.security in splitting}
            walk.open(inputs)
            walk.close(inputs)
            if is_priced := bool(walk.recent) and walk.recent[-1].day == day:
                self._jumps.look(walk.recent[-1])
                self._gaps.look(walk.recent[-1])
            self._rates.look(inputs, is_priced=is_priced)
            if self._jumps.examined >= most_jumps:
                self.reached = index_days.shift(day, -1)
                break
        twice, about = self._repeats.facts, self._jumps.about
        found = [
            *self._repeats.found,
            *(
                each
                for each in self._jumps.findings()
                if not any(f.id in twice for f in about.get(each.id, ()))
            ),
            *awaiting_a_close(walk),
            *counts_against_splits(
                self._material, (fact for fact in self._splits if fact.security in counted)
            ),
            *self._gaps.found,
            *self._rates.found,
            *_impossible(walk.impossible),
        ]
        return sorted({each.id: each for each in found}.values(), key=lambda each: (each.date, each.id))


def _impossible(faults: Iterable[tuple[Fact, str | None]]) -> Iterator[Finding]:
    unknown = set()
    for fact, objection in faults:
        if objection is not None:
            command = RECORD_FILE if "Record " in objection else cancel_command(fact.id, "it cannot apply")
            yield finding("impossible-fact", fact.day, fact.security, fact.id, objection, command)
        elif fact.security not in unknown:
            unknown.add(fact.security)
            cause = (
                f"No such security is on record by then, so a run stops at {named(fact)}. "
                "Record the security, or withdraw its facts."
            )
            command = cancel_command(fact.id, "unknown security")
            yield finding("unknown-security", fact.day, fact.security, fact.id, cause, command)


def all_findings(known: KnownLedger) -> list[Finding]:
    material = CheckInputs(known)
    totals = material.inputs.totals
    days = {
        date.fromisoformat(day) for (day,) in known.query(f"select distinct date from facts where {STANDS}")
    }
    if totals.first_day:
        last_rate = known.one("select max(date) from rates")[0]
        last = max(totals.last_priced or date.min, date.fromisoformat(last_rate) if last_rate else date.min)
        days.update(index_days.index_days(totals.first_day, index_days.on_or_after(last)))
    return Scan(material, sorted(days)).run() if days else []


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
