"""Turns the rows of a table of supplied weights into one fact for each index and date."""

from __future__ import annotations

import math
from collections.abc import Sequence

from groundrules.domain.errors import InputError, Place
from groundrules.domain.events.recorded import SuppliedWeights
from groundrules.domain.facts import Fact
from groundrules.domain.wording import figure, listed
from groundrules.projections.read_model.directory import Directory
from ..journal.batch import Weight
from .names import by_security, not_on_record
from .remarks import Remarks

_FAR_FROM_WHOLE = 0.02
"""More than rounding would explain: 400 weights to two decimals of a percent are out by at most 2%."""


def weight_facts(
    rows: Sequence[tuple[Place, Weight]], directory: Directory, remarks: Remarks
) -> list[tuple[Place, Fact]]:
    """The facts, each at the place of its first row. A row that cannot be used is noted as a problem."""
    for place, row in rows:
        if not 0 <= row.weight < math.inf:
            words = f"{row.security} has the weight {figure(row.weight)}. A weight must be zero or more."
            remarks.refuse(place, "weight", words)
    given = ((place, row.index, row.effective, row.security, row.weight + 0.0) for place, row in rows)
    dates, strangers = by_security(given, "weight", directory, remarks)
    for place, name in strangers[: InputError.MOST_SHOWN + 1]:
        remarks.refuse(place, "security", not_on_record(name, directory))
    facts: list[tuple[Place, Fact]] = []
    odd = []
    for (index, effective), lines in dates.items():
        place = next(iter(lines.values()))[0]
        weights = tuple(sorted((security, weight) for security, (_, weight) in lines.items()))
        total = math.fsum(weight for _, weight in weights if 0 <= weight < math.inf)
        if not total:
            words = f"Every weight of {index} on {effective} is zero. Give at least one above zero."
            remarks.refuse(place, "weight", words)
        elif min(abs(total - 1), abs(total / 100 - 1)) > _FAR_FROM_WHOLE:
            odd.append(f"{index} on {effective} ({figure(total, 6)})")
        name = f"weights:{index}:{effective}"
        facts.append((place, SuppliedWeights(id=name, effective=effective, index=index, weights=weights)))
    if odd:
        remarks.warnings.append(
            f"These weights add up to neither 1 nor 100: {listed(odd)}. They are scaled to add up to 1, so "
            "check that no row is missing."
        )
    return facts
