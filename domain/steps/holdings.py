"""The day's last step: from seats to the lines that are held, and their capping factors."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ..arrays import Flags, Floats, Numbers, where
from ..policies.capping import capping_factors
from ..rulebook.groups import NO_GROUP
from ..seating.seats import SeatChanges


def investable_caps(contest: SeatChanges, lines: list[int]) -> list[float]:
    market, today, parent, _ = contest.units.view
    rates = market.rates_into("USD")[lines]
    if np.isnan(rates).any():
        raise market.missing_rate(lines[int(np.isnan(rates).argmax())], "USD", today.day)
    caps: list[float] = (
        market.price[lines] * rates * parent.shares[lines] * parent.investability[lines]
    ).tolist()
    return caps


def lines_held(contest: SeatChanges, held: Numbers, *, choose_again: bool) -> Numbers:
    """The group in which each line is held, or NO_GROUP."""
    units, seats = contest.units, contest.seats
    if contest.rulebook.unit != "company-largest-line":
        return np.where(
            units.eligible_line, held if units.are_lines else held[units.view.market.company], NO_GROUP
        )
    for unit in where(held != contest.held_before):
        seats.line.pop(unit, None)
    seats.line = (
        {} if choose_again else {u: line for u, line in seats.line.items() if units.eligible_line[line]}
    )
    for unit in where(held != NO_GROUP):
        if unit not in seats.line:
            lines = [line for line in units.lines(unit) if units.eligible_line[line]]
            caps = investable_caps(contest, lines)
            seats.line[unit] = lines[caps.index(max(caps))]
    groups = np.full(len(units.eligible_line), NO_GROUP)
    groups[list(seats.line.values())] = held[list(seats.line)]
    return groups


def cap(contest: SeatChanges, held: Numbers, line_groups: Numbers, to_cap: Collection[int]) -> None:
    """Cap the groups in `to_cap`. In the others an entrant gets 1, or a child its source's factor.

    An index published only as a whole is capped as one; `to_cap` then holds NO_GROUP.
    """
    seats, policy, units = contest.seats, contest.rulebook.capping, contest.units
    if policy is None:
        seats.capping = {}
        return
    market, entrants = units.view.market, []
    inherited = {
        units.of_line(line): seats.capping.get(units.of_line(market.line_of(fact.security, fact)), 1.0)
        for line, fact in units.view.today.children.items()
    }
    for unit in units.in_id_order(held != contest.held_before):
        seats.capping.pop(unit, None)
        if held[unit] != NO_GROUP:
            seats.capping[unit] = inherited.get(unit, 1.0)
            entrants.append(unit)
    separately = contest.rulebook.publish == "groups"
    scope_of = {unit: int(held[unit]) if separately else NO_GROUP for unit in entrants}
    for scope in sorted({*to_cap, *scope_of.values()}):
        caps = _unit_caps(contest, line_groups == scope if separately else line_groups != NO_GROUP)
        if scope in to_cap:
            order = sorted(caps, key=lambda unit: (-caps[unit], units.name(unit)))
            factors, warning = capping_factors(policy, [caps[unit] for unit in order])
            seats.capping.update(zip(order, factors, strict=True))
            if warning:
                contest.warnings.append((scope, "capping", f"Its {warning}."))
            continue
        value = sum(cap * seats.capping.get(unit, 1.0) for unit, cap in caps.items())
        for unit in entrants:
            if (
                scope_of[unit] == scope
                and value
                and (weight := caps[unit] * seats.capping[unit] / value) > policy.limit
            ):
                words = (
                    f"{units.name(unit)} comes in at {weight:.1%}, above the cap. Consider a recap exception."
                )
                contest.warnings.append((scope, "recap", words))
    seats.capping = {unit: factor for unit, factor in seats.capping.items() if factor != 1}


def _unit_caps(contest: SeatChanges, flags: Flags) -> dict[int, float]:
    lines = contest.units.view.market.lines.in_id_order(flags).tolist()
    caps: dict[int, float] = {}
    for line, value in zip(lines, investable_caps(contest, lines), strict=True):
        unit = contest.units.of_line(line)
        caps[unit] = caps.get(unit, 0.0) + value
    return caps


def line_factors(contest: SeatChanges) -> Floats:
    factors = np.ones(len(contest.units))
    factors[list(contest.seats.capping)] = list(contest.seats.capping.values())
    return factors if contest.units.are_lines else factors[contest.units.view.market.company]
