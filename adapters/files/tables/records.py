"""The small tables: withholding rates, supplied weights, and the constituents of a launch."""

from __future__ import annotations

from functools import partial

from groundrules.application.journal.batch import Weight
from groundrules.domain.errors import Place
from groundrules.domain.facts import Withholding
from groundrules.domain.facts.fields import FIELDS, value_fault
from ..column_names import COLUMNS
from ..formats.grid import Coded
from ..values.cells import shown
from .parsers import parse_id
from .rows import Rows, Values, built, distinct, fault_at, made_from, refuse_mixed_percentages, require
from .table import Table


def read_withholding(table: Table) -> list[tuple[Place, Withholding]]:
    """Each country's withholding rate."""
    made = made_from(table, Rows(table).each(), partial(built, Withholding))
    return distinct(table, made, lambda each: (each.country, each.effective), lambda each: each.country)


def read_weights(table: Table) -> list[tuple[Place, Weight]]:
    """Each supplied weight, as the file gives it and not yet scaled."""
    rows = Rows(table)
    rows.fill("index", table.flag("for_index", parse_id), "for_index")
    rows.fill("effective", table.flag_date(), "date")
    dates = Coded.of(zip(rows["index"].tolist(), rows["effective"].tolist(), strict=True))
    refuse_mixed_percentages(
        table, table.header.positions["weight"], rows["weight"], dates, "weights of its date"
    )

    def make(values: Values, place: Place) -> Weight:
        require(values, COLUMNS["weights"], "a weight", place)
        if values["weight"] < 0:
            raise fault_at(place, "weight", f"{values['weight']:g} is negative. A weight is zero or more.")
        if fault := value_fault(FIELDS["price"], values["weight"], zero_allowed=True):
            raise fault_at(place, "weight", fault)
        return Weight(**values)

    return distinct(
        table,
        made_from(table, rows.each(), make),
        lambda each: (each.index, each.effective, each.security),
        lambda each: f"{shown(each.security)} on {each.effective}",
    )


def read_constituent_rows(table: Table) -> list[tuple[Place, str, float | None]]:
    """Each security of a launch, with its capping factor if it has one."""

    def make(values: Values, place: Place) -> tuple[str, float | None]:
        if "security" not in values:
            raise fault_at(place, "security", "it is empty.")
        if "capping" in values and (fault := value_fault(FIELDS["price"], values["capping"])):
            raise fault_at(place, "capping", fault)
        return values["security"], values.get("capping")

    made = made_from(table, Rows(table).each(), make)
    return [
        (place, *row) for place, row in distinct(table, made, lambda row: row[0], lambda row: shown(row[0]))
    ]
