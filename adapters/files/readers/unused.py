"""Options that no table used. One that shows a misread file is an error, and any other a warning."""

from __future__ import annotations

from collections.abc import Iterator

from groundrules.domain.errors import InputError, nearest
from groundrules.domain.messages import Message, option
from ..options import ReadOptions, option_name
from ..tables.table import Found
from ..values.cells import as_text, clipped, key_of, shown
from ..values.codes import is_currency, pair_in

_NEEDLESS = {
    "date": "every row has its own date",
    "security": "every row that needs a security names one",
    "currency": "it fills only securities that have no currency",
    "country": "it fills only securities that have no country",
    "base": "no rate lacks its base",
    "quote": "no rate lacks its quote",
    "fixing": "no rate lacks its fixing",
    "kind": "no event lacks its kind",
    "for_index": "no weight lacks its index",
    **dict.fromkeys(("day_first", "month_first", "year_first"), "no date could be read in two ways"),
    "sheet": "no file is a workbook",
    "timezone": "no date is a stamp with an offset",
    "adjusted": "no table holds prices",
}
_PURPOSES = {
    "where": "to filter by",
    "drop": "to filter by",
    "columns": "to map",
    "scale": "to scale",
    "fields": "to record as a field",
}
_MEANT_FOR = {"base": "rates", "quote": "rates", "fixing": "rates", "kind": "events", "for_index": "weights"}


def _could_be_rates(found: Found) -> bool:
    """Whether a table of prices is other than the closes of several securities, each named on its rows."""
    if (at := found.header.positions.get("security")) is None:
        return True
    names = {as_text(row[at]) for row in found.grid.head()[found.header.index + 1 :] if at < len(row)} - {""}
    return len(names) < 2 or all(pair_in(name) or is_currency(name) for name in names)


class OptionUse:
    """Keeps track of which reading options made a difference, over all the tables of one command."""

    def __init__(self, options: ReadOptions, typed: ReadOptions | None = None) -> None:
        """`typed` are the options without a profile's, which need not all be needed every day."""
        self._options, self._typed = options, typed or options
        self._used: set[str] = set()
        self._tables: set[str] = set()
        self._mistaken: dict[str, tuple[str, str]] = {}
        """For a kind of table: the kind and source of another, which may have been meant as one."""
        self._labels: set[str] = set()
        self._read: set[str] = set()
        self._unmet: dict[str, str] = {}
        self._holders: dict[str, str] = {}
        """A column that holds each value of a filter."""

    def note(self, found: Found) -> None:
        """Take account of one table that has been read."""
        grid, header, _, report = found
        labels = header.labels
        self._tables.add("events" if header.table == "actions" else header.table)
        if header.table == "prices":
            has_sides = self._options.base or self._options.quote or self._options.fixing
            for table in ("events", "weights", *(["rates"] if has_sides and _could_be_rates(found) else [])):
                self._mistaken.setdefault(table, (header.table, grid.source))
        self._used |= report.used | {
            name
            for name, is_used in (
                ("sheet", grid.is_sheet),
                ("adjusted", header.table == "prices"),
                ("currency", grid.quirks.holdings),
            )
            if is_used
        }
        self._labels.update(labels, header.positions, header.wide.values(), grid.former_labels)
        positions = (*header.positions.values(), *header.wide, *header.id_parts)
        self._read.update(map(key_of, (*header.positions, *(labels[at] for at in positions))))
        self._unmet |= {key_of(label): why for label, why in header.unmet.items()}
        wanted = {
            str(each)
            for values in self._options.where.values()
            for each in (values if isinstance(values, list) else [values])
        }
        for row in grid.head()[header.index + 1 :] if wanted else ():
            for label, cell in zip(labels, row, strict=False):
                if as_text(cell) in wanted:
                    self._holders.setdefault(as_text(cell), label)

    def check(self) -> list[str]:
        """Refuse an unused option that shows a misread file, and give a warning for each other one."""
        options = self._options
        for keyword in _PURPOSES:
            for name in getattr(options, keyword):
                self._check_column(keyword, str(name))
        for name, table in _MEANT_FOR.items():
            if getattr(options, name) and table not in self._tables and table in self._mistaken:
                other, source = self._mistaken[table]
                message = Message(
                    f"{option_name(name)} is for {table}, but {source} was read as {other}. Use ",
                    option(table=table),
                    ", and map its columns if need be; or leave the option out.",
                )
                raise InputError(message)
        return list(self._warnings()) if self._tables else []

    def _has(self, name: str) -> bool:
        return key_of(name) in map(key_of, self._labels)

    def _check_column(self, keyword: str, name: str) -> None:
        parts = name.split("+") if keyword == "columns" and not self._has(name) else [name]
        # A filter that filters nothing, through a slip in its name, would record rows that are not wanted.
        for part in parts:
            if not self._has(part) and self._tables:
                hint = nearest(part, map(clipped, sorted(self._labels)))
                for value, label in list(self._holders.items())[:1] if keyword == "where" else ():
                    hint = Message(" Did you mean ", option(where={label: value}), "?")
                raise InputError(f"No table here has a column {shown(part)} {_PURPOSES[keyword]}." + hint)
        if key_of(parts[0]) not in self._read and self._tables:
            if keyword == "scale":
                raise InputError(f"The column {shown(name)} was not read. Map it, or do not scale it.")
            if keyword == "columns" and (why := self._unmet.get(key_of(parts[0]))):
                raise InputError(f"{_mapping(name, self._options.columns[name])} was not used: " + why)

    def _warnings(self) -> Iterator[str]:
        options = self._typed
        for name, why in _NEEDLESS.items():
            if getattr(options, name) and name not in self._used:
                yield f"{option_name(name)} was not needed: {why}."
        for name in options.ignore:
            if not self._has(name):
                yield f"{option_name('ignore')} was not needed for {shown(name)}: no table has that column."
        for name, ours in options.columns.items():
            if self._has(name) and key_of(name) not in self._read:
                yield f"{_mapping(name, ours)} was not needed: the table has no use for it."


def _mapping(theirs: str, ours: str) -> str:
    return f"The mapping of {shown(theirs)} to {clipped(ours)}"
