"""Turns the rows of a table of supplied weights into one fact for each index and date."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from groundrules.domain.errors import Place, Problem, nearest
from groundrules.domain.events.recorded import SuppliedWeights
from groundrules.domain.facts import Fact
from groundrules.domain.wording import figure, listed
from groundrules.projections.read_model.directory import AmbiguousNameError, Directory
from ..journal.batch import Weight
from .remarks import Remarks

_FAR_FROM_WHOLE = 0.02
"""More than rounding would explain: 400 weights to two decimals of a percent are out by at most 2%."""


def weight_facts(
    rows: Sequence[tuple[Place, Weight]], directory: Directory, remarks: Remarks
) -> list[tuple[Place, Fact]]:
    """The facts, each at the place of its first row. A row that cannot be used is noted as a problem."""
    dates: dict[tuple[str, date], dict[str, tuple[Place, float]]] = defaultdict(dict)
    for place, row in rows:
        try:
            security = directory.security_named(row.security, row.effective)
        except AmbiguousNameError as error:
            remarks.problems.append(Problem(place._replace(column="security"), error.message))
            continue
        column, fault = "weight", None
        if security is None:
            hint = directory.hint(row.security) or nearest(row.security, directory.companies)
            column, fault = (
                "security",
                f"{row.security} is not a security on record.{hint or ' Record it first.'}",
            )
        elif not 0 <= row.weight < math.inf:
            fault = f"{row.security} has the weight {figure(row.weight)}. A weight must be zero or more."
        else:
            first, weight = dates[row.index, row.effective].setdefault(security, (place, row.weight + 0.0))
            if weight != row.weight:
                fault = f"{security} has another weight for {row.effective} in {first}. Keep one of them."
        if fault:
            remarks.problems.append(Problem(place._replace(column=column), fault))
    facts: list[tuple[Place, Fact]] = []
    odd = []
    for (index, effective), lines in sorted(dates.items()):
        place = next(iter(lines.values()))[0]
        weights = tuple(sorted((security, weight) for security, (_, weight) in lines.items()))
        total = math.fsum(weight for _, weight in weights)
        if not total:
            words = f"Every weight of {index} on {effective} is zero. Give at least one above zero."
            remarks.problems.append(Problem(place._replace(column="weight"), words))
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
