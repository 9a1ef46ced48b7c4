"""Whether any weights can meet a set of limits: a linear programme for the most that they can add up to.

The simplex method is written out because the answer turns on a margin of 1e-9, which is finer than solvers'
tolerances, and because a published index must not change with a library's version.
"""

import numpy as np

from groundrules.domain.arrays import Floats, where
from groundrules.domain.wording import counted, listed, percent
from .group_limits import Limits

SPARE = 1e-9
"""How far inside every limit some weights must lie."""
# An entry of the tableau that is smaller than this is rounding. It is a hundredth of the margin above.
_ZERO = 1e-11


def shortfall(limits: Limits) -> str | None:
    """Why the limits cannot be met, or None if they can."""
    # Units that share all their groups are one cell.
    cells, counts = np.unique(limits.groups, axis=1, return_counts=True)
    room = np.minimum(1, counts * (limits.of_units - SPARE)) if limits.of_units < 1 else np.ones(len(counts))
    in_group = (cells[:, None, :] == np.arange(len(limits.names))[None, :, None]).any(axis=0)
    most, prices = _largest_total(in_group.astype(np.float64), limits.of_groups - SPARE, room)
    if most >= 1:
        return None
    tight = [
        f"{limits.names[group]} at {percent(limits.of_groups.item(group))}" for group in where(prices > _ZERO)
    ]
    if limits.of_units < 1:
        tight.insert(0, f"each unit at {percent(limits.of_units)}")
    reach = "100% only with nothing to spare" if round(most, 5) == 1 else f"only {percent(round(most, 5))}"
    return f"with {listed(tight)}, {counted(limits.groups.shape[1], 'unit')} can add up to {reach}"


def _largest_total(in_group: Floats, limits: Floats, room: Floats) -> tuple[float, Floats]:
    """The largest sum of the cells, or any sum of 1 or more, and each limit's shadow price.

    The last row of the tableau is the objective, and the last column the values. A variable at its upper
    bound is replaced by its distance from it. Bland's rule, which takes the lowest number, prevents cycling.
    """
    groups, cells = in_group.shape
    tableau = np.vstack(
        [
            np.column_stack([in_group, np.eye(groups), limits]),
            np.concatenate([np.ones(cells), np.zeros(groups + 1)]),
        ]
    )
    upper, basis = np.concatenate([room, np.full(groups, np.inf)]), np.arange(cells, cells + groups)

    def turn_round(variable: int) -> None:
        tableau[:, -1] -= tableau[:, variable] * upper[variable]
        tableau[:, variable] *= -1

    while -tableau[-1, -1] < 1 and (gainful := tableau[-1, :-1] > _ZERO).any():
        entering = int(gainful.argmax())
        column, values = tableau[:-1, entering], tableau[:-1, -1]
        distance = np.maximum(0, np.where(column > 0, values, upper[basis] - values))
        reach = np.divide(distance, np.abs(column), out=np.full(groups, np.inf), where=np.abs(column) > _ZERO)
        if upper[entering] <= reach.min(initial=np.inf):
            turn_round(entering)
            continue
        row = min(where(reach == reach.min()), key=lambda tied: int(basis[tied]))
        leaving, leaves_at_top = int(basis[row]), column[row] < 0
        pivot = tableau[row] / tableau[row, entering]
        tableau -= tableau[:, entering, None] * pivot
        tableau[row], basis[row] = pivot, entering
        if leaves_at_top:
            turn_round(leaving)
    return -float(tableau[-1, -1]), -tableau[-1, cells:-1]
