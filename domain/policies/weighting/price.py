"""Price weights: one share of each line, always."""

import numpy as np

from groundrules.domain.arrays import Floats
from groundrules.domain.rulebook.groups import NO_GROUP
from .weighing import WEIGHTINGS, Weighing


@WEIGHTINGS.add("price", optional=("clause",))
def _one_share_each(weighing: Weighing) -> Floats:
    market, _, parent, changes = weighing.seating.units.view
    for place, step in enumerate(changes.steps):
        if step.investability:
            weighing.step_factors[place] = 1 / (step.shares * step.investability)
    investable = parent.shares * parent.index_investability(market)
    factors: Floats = np.divide(
        1, investable, out=np.ones(len(market)), where=weighing.line_groups != NO_GROUP
    )
    return factors
