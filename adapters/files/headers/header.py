"""A table's header, once it is found: which table it is, where each column is, and its unit."""

from __future__ import annotations

import re
from collections.abc import Mapping

import attrs

from ..column_names import ADJUSTED_CLOSE_KEYS, EVIDENCE_COLUMNS, KEYS
from ..values.cells import key_of
from ..values.units import NO_UNIT, Unit, readings_of


def _keys_of(*columns: str) -> frozenset[str]:
    return frozenset(key for table in KEYS.values() for name in columns for key in table.get(name, ()))


_FRACTIONS = _keys_of(
    "free_float", "foreign_limit", "investability", "withholding", "fraction", "capping", "weight"
)
_NEVER_PERCENT = _keys_of("change", "amount", "dividend")
_COUNTS = _keys_of("shares", "volume", "market_cap", "market_value")
_MONEY = _keys_of(
    "price", "ex_price", "amount", "net_amount", "dividend", "rate", "level", *EVIDENCE_COLUMNS
).union(ADJUSTED_CLOSE_KEYS)


@attrs.frozen
class Header:
    """A row of labels, understood as the header of one kind of table."""

    table: str
    index: int
    """Its place among the grid's rows, from 0."""
    labels: list[str]
    """The header as the file has it."""
    positions: dict[str, int]
    """Where each of the table's columns is."""
    wide: Mapping[int, str] = attrs.Factory(dict)
    """The columns that each hold one security's prices, one currency's rates or one field, with its name."""
    adjusted_by: str | None = None
    """What shows that the closes are back-adjusted."""
    units: Mapping[int, Unit] = attrs.Factory(dict)
    id_parts: tuple[int, ...] = ()
    """The columns that follow the security's in its id."""
    read_elsewhere: frozenset[int] = frozenset()
    """The columns that another table under the same header takes."""
    closes_at: int | None = None
    """For securities that have their closes beside them, and for those closes: the position of the price."""
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    unmet: Mapping[str, str] = attrs.Factory(dict)
    """For each mapped column that this table has no use for: why no other table took it."""

    def unit_at(self, position: int) -> Unit:
        """The unit of the column at this position."""
        return self.units.get(position, NO_UNIT)

    def is_percent(self, name: str) -> bool:
        """Whether the file says that one of our columns holds percentages."""
        at = self.positions[name]
        return self.unit_at(at).percent or bool(re.search(r"(?i)%|[ _](?:pct|percent)$", self.labels[at]))


def key_and_unit(label: str, *, mapped: bool = False) -> tuple[str, Unit]:
    """A column's name as a key, and any unit that ends it. A mapped column may have any name."""
    if re.search(r"[\s_(\['%]", label):
        for name, unit in readings_of(label):
            key, is_bracketed = key_of(name), label.rstrip("*")[-1] in ")]"
            is_money = key in _MONEY and (unit.factor <= 1 or is_bracketed)
            if key in _FRACTIONS if unit.percent else key in _COUNTS or is_money:
                return key, unit
            # The B of `Class B` is no billion.
            if mapped and (is_bracketed or not re.search(r"[ _][A-Za-z]$", label)):
                return key, unit
    key = key_of(label[:200])
    # Without its sign, `Change %` would be the change in price, and `Dividend %` an amount of cash.
    return f"{key}percent" if "%" in label and key in _NEVER_PERCENT else key, NO_UNIT


def column_key(label: str) -> str:
    """A column's name as a key, without any unit."""
    return key_and_unit(label)[0]
