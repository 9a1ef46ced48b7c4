"""The membership of an index with supplied weights, in place of every other step."""

from ..arrays import where
from ..errors import CalculationError
from ..events.decisions import Reason
from ..events.recorded import SuppliedWeights
from ..market.securities import NO_LINE
from ..rulebook.groups import NO_GROUP
from ..seating.screens import NotExcluded
from ..seating.seats import Caution, SeatChanges
from .leave import line_reason

_GROUP = 0


def take_weights(seating: SeatChanges, table: SuppliedWeights) -> dict[int, float]:
    """Seat the table's lines and no others, and return their weights."""
    weights, ids = _weights_by_line(seating, table), seating.units.market.lines.ids
    clause, dated = seating.rulebook.weighting.clause, table.own_date
    for line in sorted({*weights, *where(seating.seats.seat != NO_GROUP)}):
        words = f"{ids[line]} is{' not' * (line not in weights)} among the weights supplied for {dated}."
        if line not in weights:
            seating.give_up_seat(line, Reason.of(clause, table.id, words))
        elif seating.seats.seat[line] == NO_GROUP:
            seating.take_seat(line, _GROUP, Reason.of(clause, table.id, words))
    return weights


def _weights_by_line(seating: SeatChanges, table: SuppliedWeights) -> dict[int, float]:
    units, market = seating.units, seating.units.market
    find = market.line_trading_as if seating.rulebook.reading.reused_tickers_take_facts else market.find_line
    weights: dict[int, float] = {}
    for security, weight in table.weights:
        if not weight:
            continue
        if (line := find(security)) == NO_LINE:
            raise _unusable(table, market.not_on_record(security))
        screen = units.eligibility.failed_screen(line)
        if screen is None:
            weights[line] = weights.get(line, 0.0) + weight
            continue
        words = f"{security} {screen.words(units.eligibility, line)}"
        if not isinstance(screen, NotExcluded):
            raise _unusable(table, f"{words}.")
        words += ", so its weight is shared among the other lines."
        seating.warnings.append(Caution(_GROUP, "vacancy", words))
    if not weights:
        raise _unusable(table, "no line has a weight above zero.")
    return weights


def _unusable(table: SuppliedWeights, fault: str) -> CalculationError:
    return CalculationError(
        f"The weights of {table.index} for {table.own_date} cannot apply: {fault} "
        "Record what is missing, or correct the weights, and run again."
    )


def follow_facts(seating: SeatChanges) -> None:
    """A child joins, and a line leaves if it ends, is deleted or is excluded. Nothing is refilled."""
    units, seat, rulebook = seating.units, seating.seats.seat, seating.rulebook
    market, today, _, changes = units.view
    for cause, line, _, child, is_spin_off, _ in today.holding_changes:
        joins = is_spin_off and child is not None and seat[line] != NO_GROUP and seat[child] == NO_GROUP
        if child is not None and joins and units.eligible_line[child]:
            words = f"{market.lines.ids[child]} was spun off from {market.lines.ids[line]}, a constituent."
            seating.take_seat(child, _GROUP, Reason.of(rulebook.clauses.corporate_action, cause, words))
    clause = rulebook.vacancies.other.leave_clause
    for line, universes, (what, cause), _ in changes.deletions:
        if seat[line] != NO_GROUP and rulebook.universe in universes:
            words = f"{market.lines.ids[line]} left the market by the {what} {cause}."
            rule = rulebook.clauses.suspension if what == "suspension" else None
            seating.give_up_seat(line, Reason.of(rule or clause, cause, words))
    for line in where((seat != NO_GROUP) & ~units.eligible_line):
        seating.give_up_seat(line, line_reason(seating, line, clause))
