"""Says why a row is not a sound header, and which option would mend it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import attrs

from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.facts import IDENTIFIERS
from groundrules.domain.messages import Cure, Message, call, joined, option
from .. import limits
from ..column_names import COLUMNS, EVIDENCE_COLUMNS, KEYS, KNOWN_KEYS, QUALIFIER_COLUMNS
from ..hints import COLUMN, SRC, hint, in_words, or_use
from ..options import TABLES
from ..values.cells import clipped, key_of, refuse, shown, shown_list
from .candidate import OPTION_FOR, Candidate
from .header import Header
from .unknown_columns import unknown_columns
from .wide import has_repeated_dates

_NOT_MISSPELT = frozenset(("gics", "field", "account", "county", "amounttype", "change", "exch", "data"))
"""Real columns' names that are close to one of ours."""
_NEVER_MEANT = (
    *(*IDENTIFIERS, *EVIDENCE_COLUMNS, *QUALIFIER_COLUMNS),
    *("dividend_currency", "function", "status", "parent", "value", "market_value"),
)
"""Columns of ours that are too rare, or too like other words, to be what a strange name means."""
_MAY_HOLD_ACTIONS = re.compile(r"^(?!.*(?:yi?e?ld|adj|date|indiv)).*(?:div|split)")
_UNKNOWN_UNIT = re.compile(r"(?i)[(\[\uff08].*(?:00|\blots?\b|\bper\b|hundred|[百千万萬亿億手])")
_MOVES_THE_WEIGHT = ("freefloat", "foreignlimit", "investability", "capping")


class NoTableError(InputError):
    """The grid is nothing like any table: a sheet of notes, say."""


class EmptyGridError(NoTableError):
    """The grid has no cells at all."""


def check_headers(row: Candidate, headers: list[Header]) -> None:
    """Refuse a row that fits two tables, or has a repeated, misspelt or back-adjusted column."""
    if len(headers) > 1:
        tables = [header.table for header in headers]
        if not (tables == ["securities", "prices"] or headers[0].wide):
            choices = hint(" Use ", *(option(table=table) for table in tables))
            refuse(row.place, f"its columns fit more than one table: {' and '.join(tables)}." + choices)
    problems = [problem for header in headers for problem in _faults(row, header)]
    if problems := problems or (unknown_columns(row, headers) if headers else []):
        raise InputError(problems[: limits.PROBLEMS])


def _faults(row: Candidate, header: Header) -> list[Problem]:
    """Back-adjusted closes, and columns that are repeated, misspelt or in an unknown unit."""
    problems = []
    if header.adjusted_by and not row.options.adjusted:
        message = Message(
            f"its closes are back-adjusted, as {header.adjusted_by} shows, so splits and dividends would ",
            "count twice. Record closes as traded.",
            hint(" Or accept these with ", option(adjusted=True)),
            hint(" If nothing has adjusted them yet, as with the latest day's, use ", option(as_traded=True)),
        )
        problems.append(Problem(Place(row.grid.source), message))
    if header.wide:
        return problems
    used = {
        row.keys[at]: at
        for name, at in header.positions.items()
        if row.keys[at] and name not in EVIDENCE_COLUMNS
    }
    known = KNOWN_KEYS.union(*KEYS[header.table].values(), map(key_of, row.options.fields))
    absent = [name for name in COLUMNS[header.table] if row.grid.keyed or name not in header.positions]
    absent = [name for name in absent if (header.table, name) != ("securities", "date")]
    absent = [name for name in absent if name not in _NEVER_MEANT and not row.grid.quirks.layout]
    for at, key in enumerate(row.keys):
        label = row.labels[at]
        place = row.place._replace(column=clipped(label))
        if used.get(key, at) != at:
            twin = row.labels[used[key]]
            problems.append(Problem(place, f"there is also a column {shown(twin)}. Remove or rename one."))
        elif key and key not in known and at not in row.filtered and (meant := _meant(key, absent)):
            ignoring = [] if meant in row.lacking(header) else [option(ignore=[label])]
            offer = or_use(option(columns={label: meant}), *ignoring)
            problems.append(Problem(place, f"it looks like a misspelling of {meant}. Rename it." + offer))
    return problems + list(_unknown_units(row, header))


def _unknown_units(row: Candidate, header: Header) -> Iterator[Problem]:
    """A mapped column such as `Held (lots)` would be out by a factor that only the user knows."""
    for name in ("shares", "market_cap", "volume", "price"):
        at = header.positions.get(name)
        if at is not None and at not in header.units and _UNKNOWN_UNIT.search(label := row.labels[at]):
            message = Message(
                "its name gives a unit that is not known.",
                hint(" Say what one of them is worth, as in ", option(scale={label: 100})),
                hint(" To read it as it stands, use ", option(scale={label: 1})),
            )
            yield Problem(row.place._replace(column=clipped(label)), message)


def with_doubts(row: Candidate, header: Header, headers: list[Header]) -> Header:
    """The header, with what it leaves out that may matter: mapped columns, and dividends or splits."""
    used = {at for each in headers for at in (*each.positions.values(), *each.wide)}
    unmet: dict[str, str] = {}
    for key, at in row.mapped.items():
        tables = [table for table in TABLES if key in map(key_of, COLUMNS[table])]
        if at not in used and header.table not in tables:
            tried = [each for table in tables if row.lacking(each := row.header(table))]
            wants = [in_words(_wants(row, each)) for each in tried[:1]]
            unmet[row.labels[at]] = joined(" ", [f"{row.grid.source} was read as {header.table}.", *wants])
    warnings = list(header.warnings)
    if [each.table for each in headers] == ["prices"] and (wanted := _would_make_a_snapshot(row, header)):
        only_closes = Message("only its closes were read. To keep its securities current too, add ", wanted)
        warnings.append(
            Message(only_closes, ". If you want only closes, say so with ", option(table="prices"), ".")
        )
    has_said = row.options.adjusted or row.options.as_traded
    if header.table == "prices" and row.grid.quirks.split_adjusted and not has_said:
        advice = " If there was one, record closes as traded or use "
        warnings.append(Message(row.grid.quirks.split_adjusted, advice, option(adjusted=True), "."))
    is_daily = header.table == "prices" and "date" in header.positions
    if is_daily and not (header.wide or row.grid.quirks.layout):
        unread = [
            row.labels[at]
            for at, key in enumerate(row.keys)
            if at not in used and _MAY_HOLD_ACTIONS.match(key)
        ]
        if unread:
            warnings.append(
                f"nothing was recorded from {shown_list(unread)}. A column of payments on their "
                "ex-dates can be mapped to dividend, and one of factors to split."
            )
    return attrs.evolve(header, unmet=unmet, read_elsewhere=frozenset(used), warnings=tuple(warnings))


def _would_make_a_snapshot(row: Candidate, prices: Header) -> Cure | None:
    """The options that a vendor's list of one day lacks, if without them it gives only closes."""
    if row.options.table or "date" in prices.positions:
        return None
    lacking = row.lacking(row.header("securities"))
    can_be_given = lacking and {*lacking} <= {"currency", "country"}
    return option(**dict.fromkeys(lacking, ...)) if can_be_given else None


def refusal(row: Candidate, table: str | None) -> InputError:
    """Why this row, the likeliest header, is not a whole one."""
    if table is None and row.is_ticks():
        message = Message("it holds ticks. Give it to ", call("live", ticks=...), ".")
        message += or_use(option(columns={"time": "date"}), when="if they are closes")
        return InputError([Problem(Place(row.grid.source), message)])
    if table is None and row.keys and _only_constituents(row):
        launch = call("launch", rulebook=..., on=..., constituents=...)
        message = Message("it lists constituents. Give it to ", launch, ".")
        return InputError([Problem(Place(row.grid.source), message)])
    tried = [row.header(name) for name in ([table] if table else TABLES)]
    tried.sort(key=lambda header: 2 * len(row.lacking(header)) - _telling_columns(header))
    is_like_none = len(tried[0].positions) < 2
    found = f"Its columns are {shown_list([label for label in row.labels if label])}."
    may_be_wide = table in (None, "prices", "rates") and (
        is_like_none or tried[0].table in ("prices", "rates")
    )
    if may_be_wide and (why := _why_not_wide(row)):
        found += f" It is not read as a column for each security, because {why}."
        return InputError([Problem(row.place, _wants(row, row.header(table or "prices")) + f" {found}")])
    if table is None and is_like_none:
        message = Message(
            f"it has no header that fits {', '.join(TABLES)}. {found} Add a header, or name columns with ",
            option(columns={SRC: COLUMN}),
            ", the table with ",
            option(table=...),
            ", or the delimiter with ",
            option(delimiter=...),
            ".",
        )
        return NoTableError([Problem(row.place, message)])
    # A screener is a table of securities or of prices, whichever the flags complete.
    screener = [each for each in tried if "price" in each.positions and each.table != "events"]
    is_plainly_one = tried[0].positions.keys() & {"kind", "shares", "rate", "withholding"}
    tried = screener if len(screener) > 1 and not is_plainly_one else tried[:1]
    if tried[0].table == "events" and table is None and tried[0].positions.keys() <= {"effective", "value"}:
        # Dates and one series of numbers are far likelier to be rates or closes.
        tried = [row.header("rates"), row.header("prices")]
    wants = [_wants(row, header) for header in tried]
    if table == "securities" and "security" in tried[0].positions:
        wants.append(
            hint("With ", option(date=...), after=" it can still update securities that are on record.")
        )
    return InputError([*_faults(row, tried[0]), Problem(row.place, joined(" ", [*wants, found]))])


def _why_not_wide(row: Candidate) -> str | None:
    """Why a table with dates, but no column of prices or rates, does not have a column for each security."""
    dates = row.positions("prices").get("date")
    if dates is None or "price" in row.header("prices").positions or "rate" in row.positions("rates"):
        return None
    if has_repeated_dates(row, dates):
        return "its dates repeat"
    return "a security is given" if row.options.security else None


def _telling_columns(header: Header) -> int:
    """Events have a field for all that describes a security, so those columns do not point to them."""
    others = COLUMNS["securities"][1:] if header.table == "events" else EVIDENCE_COLUMNS
    return len(header.positions.keys() - others)


def _only_constituents(row: Candidate) -> bool:
    positions = row.positions("constituents")
    return "security" in positions and (len(positions) == 2 or sum(map(bool, row.labels)) == 1)


def _wants(row: Candidate, header: Header) -> Message:
    """A sentence with each column that a table lacks, and the options that would supply it."""
    wants = []
    for name in row.lacking(header):
        keyword = OPTION_FOR.get(header.table, {}).get(name)
        cures = [option(**{keyword: ...})] if keyword else []
        wants.append(name + hint(" (", *cures, option(columns={SRC: name}), after=")"))
    return Message(f"As {header.table}, it lacks ", joined(" and ", wants), ".")


def _meant(key: str, columns: Sequence[str]) -> str | None:
    from difflib import SequenceMatcher

    if key in _NOT_MISSPELT:
        return None
    for column in columns:
        real = key_of(column)
        if real in _MOVES_THE_WEIGHT and real in key and not re.search("cap$|shares|date", key):
            return column
        close = abs(len(real) - len(key)) <= 2 and SequenceMatcher(None, key, real).ratio() >= 0.8
        if close or sorted(key) == sorted(real):
            return column
    return None
