"""The columns of each table that both the terminal and the console show.

A column says what kind of value it holds, and each way out formats that kind. The terminal heads a column
with its key, which is also its name in CSV and JSON, and the console with its label. Both leave out a column
in which no row has a value.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple

Figure = Literal[
    "level", "divisor", "price", "rate", "factor", "whole", "serial", "exact",
    "percent", "weight", "move", "signed", "points",
]  # fmt: skip
"""Kinds of number. `serial` is an ordinal, `move` a signed fraction, and a page draws a bar for `weight`."""
FORMATS = {
    "level": ",.2f",
    "divisor": ",.4f",
    "price": ",.7g",
    "rate": ".6g",
    "factor": ".6g",
    "whole": ",.0f",
    "serial": "d",
    "exact": ",.10g",
    "percent": ".2%",
    "weight": ".2%",
    "move": "+.2%",
    "signed": "+,.2f",
    "points": "+,.4f",
    "instant": "%Y-%m-%d %H:%M:%SZ",
}
"""How each kind of value that is not text is written. The console has its own way for a few."""
Words = Literal["text", "wrap", "list", "code", "tag", "instant", "security", "index", "clause", "cause"]
"""Kinds of text. `wrap` may run over several lines. The console links the last four to their own pages."""


class Column(NamedTuple):
    """One column of a table."""

    key: str
    """The attribute of a row that it shows."""
    label: str = ""
    form: Figure | Words = "text"
    link: Callable[[Any], str | None] | None = None
    """The address that a row's cell leads to in the console, where that is not the one of its form."""
    minor: bool = False
    """Whether a phone may leave it out. What a row is about is never minor."""
    value: Callable[[Any], Any] | None = None
    """Works the value out, for a column that is no attribute of the row."""
    only: Literal["page", "terminal"] | None = None

    def of(self, row: Any) -> Any:
        """The column's value in one row."""
        return self.value(row) if self.value else getattr(row, self.key)


def without(columns: Sequence[Column], *keys: str) -> list[Column]:
    """The columns, less those with these keys."""
    return [column for column in columns if column.key not in keys]


def _apart(before: float | None, after: float | None) -> float | None:
    """The relative difference of two figures, or None if they are equal or one is missing."""
    return after / before - 1 if before and after is not None and after != before else None


def _if_it_differs(figure: str, label: str, form: Figure) -> list[Column]:
    """The two sides of a compared figure, filled only in the rows where they differ."""

    def side(key: str) -> Callable[[Any], Any]:
        def value(row: Any) -> Any:
            before, after = getattr(row, f"{figure}_before"), getattr(row, f"{figure}_after")
            return getattr(row, key) if None not in (before, after) and before != after else None

        return value

    keys = {f"{figure}_before": f"First {label}", f"{figure}_after": f"Second {label}"}
    return [Column(key, words, form, minor=True, value=side(key)) for key, words in keys.items()]


DATE = Column("date", "Date")
INDEX = Column("index", "Index", "index")
SECURITY = Column("security", "Security", "security")
_NAME = Column("name", "Name", "wrap", minor=True)
_CHANGE = Column("change", "Change", "tag")
CLAUSE = Column("rule", "Clause", "clause")
CAUSE = Column("cause", "Cause", "cause", minor=True)
_HOLDING = [
    Column("shares", "Shares", "whole", minor=True),
    Column("investability", "Investability", "factor", minor=True),
    Column("capping", "Capping", "factor", minor=True),
]
# A page tags the level itself, and links to what is known against it.
_CAVEATS = [
    Column("error_bp", form="signed", only="terminal"),
    Column("doubts", only="terminal"),
    Column("restated", value=lambda row: bool(row.restated), only="terminal"),
]

# What was published.

INDICES = [
    INDEX,
    Column("level", "Level", "level"),
    Column("change", "Move", "move"),
    Column("currency", "Currency"),
    Column("constituents", "Lines", "whole"),
    Column("last_day", "Published through"),
    Column("ended", "Ended"),
    Column("ceases", "Ceases"),
    _NAME,
    *_CAVEATS,
]
CONSTITUENTS = [
    SECURITY,
    Column("name", "Name", "wrap"),
    Column("weight", "Weight", "weight"),
    Column("price", "Price", "price", minor=True),
    Column("currency", "Ccy", minor=True),
    Column("rate", "Rate", "rate", minor=True),
    *_HOLDING,
    Column("market_value", "Market value", "whole", minor=True, only="page"),
]
LEVELS = [
    DATE,
    INDEX,
    Column("level", "Level", "level"),
    Column("total_return", "Total return", "level"),
    Column("net_return", "Net return", "level", minor=True),
    Column("divisor", "Divisor", "divisor", minor=True),
    Column("constituents", "Lines", "whole", minor=True),
    *_CAVEATS,
]
CHANGES = [
    DATE,
    INDEX,
    SECURITY,
    Column("change", "Change, and why", "tag"),
    CLAUSE,
    CAUSE,
    Column("divisor_before", "Divisor before", "divisor", minor=True),
    Column("divisor_after", "Divisor after", "divisor", minor=True),
]

# Why it is so.

CONTRIBUTIONS = [
    SECURITY,
    _NAME,
    Column("price_from", "Price from", "price", minor=True),
    Column("price_to", "Price to", "price"),
    Column("price_effect", "Price effect", "points", minor=True),
    Column("currency_effect", "Currency effect", "points", minor=True),
    Column("exit_effect", "Exit effect", "points", minor=True),
    Column("total", "Points", "points"),
]
DIVISOR_STEPS = [SECURITY, _CHANGE, CLAUSE, CAUSE, Column("arithmetic", "Arithmetic", "wrap", minor=True)]
COMPARED_LINES = [
    SECURITY,
    _NAME._replace(only="page"),
    Column("change", "What differs", "tag"),
    Column("weight_before", "First weight", "percent"),
    Column("weight_after", "Second weight", "percent"),
    *_if_it_differs("price", "price", "price"),
    *_if_it_differs("rate", "rate", "rate"),
    *_if_it_differs("shares", "shares", "whole"),
    *_if_it_differs("investability", "investability", "factor"),
    *_if_it_differs("capping", "capping", "factor"),
]
ENTRIES = [
    Column("entry", "Entry", "serial"),
    Column("recorded_at", "Recorded", "instant", minor=True),
    Column("by", "By"),
    Column("command", "Command", "tag", minor=True),
    Column("undone_by", form="serial", only="terminal"),
    Column("approved_by", only="terminal"),
    Column("summary", "What", "wrap"),
    Column("reason", "Reason", "wrap", minor=True),
    Column("sources", only="terminal"),
]
RULEBOOKS = [
    Column("name", "Name"),
    Column("title", "Title", "wrap"),
    Column("parent", "Parent series", minor=True),
    Column("currency", "Currency", minor=True),
    Column("indices", "Indices", "whole", minor=True),
]

# What is to come, and what some input would do.

FORECAST = [
    DATE,
    INDEX,
    SECURITY,
    _CHANGE,
    CLAUSE._replace(minor=True),
    CAUSE,
    Column("status", "Status", "tag"),
    Column("depends_on", "Depends on", "wrap", minor=True),
    *_HOLDING,
]
SCHEDULED = [
    DATE,
    Column("kind", "What", "tag"),
    INDEX,
    SECURITY,
    Column("detail", "Detail", "wrap", minor=True),
    CAUSE._replace(label="Fact or cause", only="page"),
]
INDEX_EFFECTS = [
    DATE,
    INDEX,
    Column("phase", "At the", only="page"),
    Column("joins", "Joins", "list"),
    Column("leaves", "Leaves", "list"),
    Column("level_before", "Level without", "level", minor=True),
    Column("level_after", "Level with", "level"),
    Column("apart", "Apart", "move", value=lambda r: _apart(r.level_before, r.level_after), only="page"),
    Column("total_return_before", "Total return without", "level", minor=True),
    Column("total_return_after", "Total return with", "level"),
    Column(
        "return_apart",
        "Total return apart",
        "move",
        value=lambda row: _apart(row.total_return_before, row.total_return_after),
        only="page",
    ),
    Column("net_return_after", "Net return with", "level", minor=True, only="page"),
    Column("move", "The day's move", "move", minor=True),
    Column(
        "divisor",
        "Divisor",
        "move",
        minor=True,
        value=lambda row: _apart(row.divisor_before, row.divisor_after),
        only="page",
    ),
]
CONSTITUENT_EFFECTS = [
    DATE._replace(minor=True),
    INDEX,
    SECURITY,
    _CHANGE,
    CLAUSE._replace(minor=True),
    Column("weight_before", "Weight without", "percent", minor=True),
    Column("weight_after", "Weight with", "percent"),
    Column("price_before", "Price without", "price", minor=True),
    Column("price_after", "Price with", "price", minor=True),
    Column("shares_before", "Shares without", "whole", minor=True),
    Column("shares_after", "Shares with", "whole", minor=True),
]
PREVIEWED_LINES = [
    INDEX,
    SECURITY,
    _NAME,
    _CHANGE,
    CLAUSE._replace(form="text", minor=True),
    Column("weight_before", "Weight without", "percent", minor=True),
    Column("weight", "Weight", "percent"),
    *_HOLDING,
]
DISCREPANCIES = [
    DATE,
    Column("security", "Security"),
    Column("cause", "Cause", "tag"),
    Column("ours", "Ours", "exact", minor=True),
    Column("theirs", "Theirs", "exact", minor=True),
    Column("impact_bp", "Size, bp", "level"),
    Column("excess_shares", "Their excess shares", "whole", minor=True, only="page"),
    Column("detail", "Detail", "wrap", minor=True, only="page"),
]
BACKTEST = [
    Column("index", "Index"),
    Column("from", "From", minor=True, value=lambda row: row.start),
    Column("to", "To", minor=True, value=lambda row: row.end),
    Column("total_return", "Total return", "move", minor=True),
    Column("annual_return", "A year", "move"),
    Column("volatility", "Volatility", "percent"),
    Column("max_drawdown", "Deepest fall", "percent"),
    Column("turnover", "Turnover a year", "percent", minor=True),
    Column("constituents", "Lines", "whole", minor=True),
    Column("doubts", "Days in doubt", "whole", minor=True),
    Column("currency", "Currency"),
]
