"""Finds tables of supplied weights that look mistyped or cut short."""

from __future__ import annotations

import math
from collections.abc import Iterator
from datetime import date
from statistics import median

import attrs

from groundrules.domain.events.recorded import SuppliedWeights
from groundrules.domain.wording import figure, listed
from ..evidence import cures
from ..evidence.market_day import Detector, MarketDay
from ..findings import Exposure, Finding, largest_first

# These are judgements, not measurements.
_ROUNDING, _MISTYPED, _STEADY = 0.02, 5.0, 0.2


@attrs.define
class WeightTables(Detector):
    """Compares each table with the same index's table before."""

    KINDS = ("wrong-weights",)
    last: dict[str, dict[str, float]] = attrs.Factory(dict)
    """Each index's last table."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        tables = [fact for fact in day.inputs.facts if type(fact) is SuppliedWeights]
        for table in sorted(tables, key=lambda table: table.id):
            before, weights = self.last.get(table.index), dict(table.weights)
            for finding in day.findings_about(table.index, self.KINDS):
                if finding.last_day == date.max:
                    # A table that is in doubt is no yardstick.
                    before = None
                    yield finding.ended(day.eve)
            self.last[table.index] = weights
            if before and (found := _fault(before, weights)):
                cause, misplaced = found
                again = cures.record_file("Record the right weights", "wrong weights")
                candidates = [again, cures.cancel(table.id, "wrong weights")]
                exposure = Exposure(day.date, "table", {table.index: misplaced}, date.max)
                yield Finding.of(
                    day.date, table.index, "wrong-weights", table.weights, cause, candidates, exposure,
                    about="index", facts=[table.id],
                )  # fmt: skip


def _is_whole(total: float) -> bool:
    return min(abs(total - 1), abs(total / 100 - 1)) <= _ROUNDING


def _fault(before: dict[str, float], weights: dict[str, float]) -> tuple[str, float] | None:
    """What is odd about a table, and the part of the index that it would misplace.

    A model may choose any weights, so a table that adds up is believed.
    """
    total, total_before = math.fsum(weights.values()), math.fsum(before.values())
    if _is_whole(total):
        return None
    changes = {name: weights[name] / before[name] for name in weights if weights[name] and before.get(name)}
    usual = median(changes.values()) if changes else 1
    is_steady = (
        len(changes) > 2 and median(abs(math.log(change / usual)) for change in changes.values()) < _STEADY
    )
    odd = {
        name: abs(weights[name] - before[name] * usual)
        for name, change in changes.items()
        if is_steady and max(change / usual, usual / change) >= _MISTYPED
    }
    if odd:
        name = largest_first(odd)[0]
        cause = (
            f"The weight of {name} goes from {figure(before[name], 6)} to {figure(weights[name], 6)} while "
            f"the others hold, and the table adds up to {figure(total, 6)}. It may be mistyped."
        )
        return cause, min(odd[name] / total, 1)
    if not _is_whole(total_before):
        return None
    whole = min(1, 100, key=lambda each: abs(math.log(total / each)))
    gone = largest_first({name: weight for name, weight in before.items() if name not in weights})
    is_cut_short = gone and total < whole
    hint = f"Rows may be missing, such as {listed(gone, 3)}." if is_cut_short else "One may be mistyped."
    sums = f"The weights add up to {figure(total, 6)}, and those before added up to {figure(total_before, 6)}"
    return f"{sums}. {hint}", 1 - min(total / whole, whole / total)
