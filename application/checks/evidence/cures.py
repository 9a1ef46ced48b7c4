"""The cures that findings offer, each a call of `event`, `cancel` or `record`.

A cure is complete if it can be run as it stands. Otherwise it is a form with blanks for what the operator
must look up: `...` for an argument, and None for a cell of a row.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from itertools import combinations
from typing import Any

from groundrules.domain.facts import Fact
from groundrules.domain.facts.fields import FIELDS, stated_fields
from groundrules.domain.messages import Cure, call
from .split_ratios import Ratio

_NUMERIC_FORMS = ("number", "whole", "fraction")


def is_complete(cure: Cure) -> bool:
    """Whether it changes the ledger's input, and leaves nothing for the operator to supply."""
    is_input = cure.verb in ("event", "cancel", "record")
    return is_input and not cure.asks and not any(None in row.values() for row in rows_of(cure))


def rows_of(cure: Cure) -> list[dict[str, Any]]:
    """The rows that a `record` cure would record."""
    return [row for table in cure.operands for row in table]


def fields_of(fact: Fact) -> dict[str, str]:
    """A fact's stated fields, as an operator would type them. Some findings' ids rest on this text."""
    return {name: _text(value) for name, value in {"kind": fact.kind, **stated_fields(fact)}.items()}


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ";".join(value) or "none"
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def _argument(name: str, value: Any) -> Any:
    """A number as a number, whole if it can be, so that a cure reads as it would be typed."""
    if value not in (None, ...) and name in FIELDS and FIELDS[name].form in _NUMERIC_FORMS:
        number = float(value)
        return int(number) if number.is_integer() else number
    return _text(value) if isinstance(value, tuple) else value


def record_event(words: str, kind: str, security: Any, **fields: Any) -> Cure:
    """Record a new fact. `security` is None for a kind that names none."""
    arguments = {name: _argument(name, value) for name, value in fields.items()}
    return call("event", kind=kind, security=security, **arguments).titled(words)


def correct_event(words: str, fields: Mapping[str, str], reason: str, **changes: Any) -> Cure:
    """Record the fact with these `fields` again, with some changed. A change to None takes a field out."""
    others = {name: text for name, text in fields.items() if name != "id"}
    return record_event(words, **{"security": None, **others, **changes}, id=fields["id"], correct=reason)


def set_figure(fields: Mapping[str, str], name: str, likely: float, reason: str) -> Cure:
    """Give one figure of the fact with these `fields` its likely value."""
    likely = max(round(likely), 1) if name == "shares" else rounded(likely)
    words = f"Make it {likely:,}" if name == "shares" else f"Make it {likely:g}"
    return correct_event(words, fields, reason, **{name: likely})


def turn_ratio_over(fields: Mapping[str, str]) -> Cure:
    """Exchange the `new` and `held` of the fact with these `fields`."""
    terms = {"new": fields["held"], "held": fields["new"], "ex_price": None}
    return correct_event("Turn its ratio over", fields, "ratio upside down", **terms)


def date_event(fields: Mapping[str, str], day: date) -> Cure:
    """Move the fact with these `fields` to another day."""
    return correct_event(f"Date {fields['id']} {day}", fields, "wrong ex-date", effective=day)


def terms_form(fields: Mapping[str, str], reason: str = "wrong terms") -> Cure:
    """A form for the fact with these `fields`, with its figures left blank."""
    figures = [name for name in fields if name in FIELDS and FIELDS[name].form in _NUMERIC_FORMS]
    return correct_event(f"Correct {fields['id']}", fields, reason, **dict.fromkeys(figures, ...))


def with_ratio(fields: Mapping[str, str], ratio: Ratio) -> Cure | None:
    """Make a split or bonus issue multiply the shares by a ratio. None if a bonus issue cannot."""
    new = ratio.new - ratio.held * (fields["kind"] == "bonus")
    terms = {"new": new, "held": ratio.held, "ex_price": None}
    words = f"Make it {new}-for-{ratio.held}"
    return correct_event(words, fields, "wrong ratio", **terms) if new > 0 and "held" in fields else None


def with_terms_exchanged(fields: Mapping[str, str]) -> list[Cure]:
    """The fact with each pair of its terms exchanged, as a feed with two columns crossed would have it."""
    terms = [name for name in ("new", "held", "price") if name in fields]
    return [
        correct_event(
            f"Exchange its {a} and its {b}", fields, "terms exchanged", **{a: fields[b], b: fields[a]}
        )
        for a, b in combinations(terms, 2)
        if fields[a] != fields[b]
    ]


def record_closure(country: str, day: date) -> Cure:
    """Record that a country's market was shut for a day."""
    return record_event(
        f"Record that {country} was shut on {day}", "market_closure", None, effective=day, country=country
    )


def cancel(event_id: str, reason: str, words: str = "") -> Cure:
    """Withdraw a fact, or a date's closes."""
    return call("cancel", event_id=event_id, reason=reason).titled(words or f"Cancel {event_id}")


def record_file(words: str, correct: str | None = None) -> Cure:
    """Record a file that the operator must supply."""
    return call("record", sources=..., correct=correct).titled(words)


def record_rows(words: str, rows: Iterable[Mapping[str, Any]], correct: str | None = None) -> Cure:
    """Record rows of one table. The terminal cannot show them, so `words` should say what they are."""
    table = [{name: _argument(name, value) for name, value in row.items()} for row in rows]
    return call("record", table, correct=correct).titled(words)


def record_in_unit(currency: str) -> Cure:
    """Record a line's closes again, in its own currency."""
    return record_file(f"Record its closes in {currency}", "closes in the wrong unit")


def set_close(ticker: str, day: date, price: float | None = None, correct: str | None = None) -> Cure:
    """Record or correct one close. With no price, the operator must look it up."""
    words = f"{'Correct' if correct else 'Record'} the close of {ticker} on {day}"
    row = {"date": day, "security": ticker, "price": price}
    return record_rows(
        f"{words} {'to' if correct else 'as'} {price:.10g}" if price else words, [row], correct
    )


def correct_security(words: str, security: str, reason: str, **columns: Any) -> Cure:
    """Correct some columns of a security's row."""
    return record_rows(words, [{"security": security, **columns}], reason)


def rounded(value: float) -> float:
    """A calculated figure, without the noise of its last digits."""
    return float(f"{value:.10g}")
