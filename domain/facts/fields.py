"""What each field of a fact means, which values it takes, and the one way to build a checked fact."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Any, Literal, NamedTuple, TypeVar

import attrs

from .. import index_days, wording
from ..errors import InputError, Place, Problem, nearest
from ..event import Event
from .board_exceptions import EXCEPTION_NEEDS
from .fact import KINDS, Fact
from .phrases import with_article
from .security import UNIVERSES

# A float holds every whole number up to about 9e15, so share counts within these limits stay exact.
LARGEST_NUMBER = 1e15
SMALLEST_NUMBER = 1e-15
# Our choice, in characters: far above any real id or reason, and low enough to refuse a pasted file.
LONGEST_ID = 200
LONGEST_TEXT = 2000

Form = Literal[
    "id", "text", "date", "number", "whole", "fraction", "currency", "country", "code", "universes",
    "flag", "choice",
]  # fmt: skip


class Field(NamedTuple):
    """One field's form and meaning. `options` are the widths of a code, or the words of a choice."""

    form: Form
    help: str
    options: tuple[Any, ...] = ()


FIELDS: dict[str, Field] = {
    "id": Field("id", "The event's id. Made from its content if left out."),
    "security": Field("id", "The security's id."),
    "effective": Field("date", "The day before whose open it applies: the ex-date."),
    "announced": Field("date", "The day it was made public. Alone, it is effective two index days later."),
    "name": Field("text", "The name to show."),
    "company": Field("id", "The id that ties a company's lines together."),
    "currency": Field("currency", "An ISO currency code, or GBX, ZAC, ILA or KWF."),
    "country": Field("country", "An ISO country code."),
    "shares": Field("whole", "The number of shares in issue afterwards."),
    "free_float": Field("fraction", "The part of the shares that trades freely, from 0 to 1."),
    "foreign_limit": Field("fraction", "The part that foreigners may own, from 0 to 1."),
    "investability": Field("fraction", "The weighting factor that the parent series published, from 0 to 1."),
    "icb": Field("code", "The ICB code: 4, 6 or 8 digits.", (4, 6, 8)),
    "icb_legacy": Field("code", "The ICB code from before 2021: 4 digits.", (4,)),
    "gcs": Field("code", "The Global Classification System code: 2 or 3 digits.", (2, 3)),
    "universes": Field("universes", "all-cap, developed and multinational joined by ';', or none."),
    "joined": Field("date", "The day it joined its universes."),
    "price": Field("number", "A price for each share."),
    "amount": Field("number", "Cash for each share held before the other facts of that date."),
    "child": Field("id", "The id of the security that is spun off."),
    "new": Field("number", "Shares received for every `held`: 4 in a 4-for-1."),
    "held": Field("number", "Shares held for every `new`: 1 in a 4-for-1."),
    "fraction": Field("fraction", "The part bought back, a tranche, or the monthly turnover threshold."),
    "acquirer": Field("id", "The security that takes it over."),
    "periodic": Field("flag", "Effective after the next third Friday, not at once."),
    "exit": Field(
        "choice", "The price at which an overdue suspension, or a country's lines, leave.", ("zero", "last")
    ),
    "ticker": Field("id", "Prices under this ticker belong to the security from then on."),
    "action": Field("choice", "What the board decided.", tuple(EXCEPTION_NEEDS)),
    "reason": Field("text", "Why it was decided."),
    "approved_by": Field("text", "Who approved it. Join several names with ';'."),
    "index": Field("id", "The index that it concerns."),
    "replaces": Field("id", "The constituent whose seat is taken."),
    "until": Field("date", "The last day on which it holds."),
    "reference": Field("date", "The close at which a recap's weights are worked out. Default: the open."),
    "urgent": Field("flag", "Decided at short notice by two people, and listed for the board."),
    "ex_price": Field("number", "The exchange's reference price for the open, in the security's currency."),
    "status": Field("choice", "The country's place in the parent series.", ("developed", "emerging", "none")),
    "parent": Field("id", "The one parent series that it concerns, such as geis-2023. Default: all."),
    "isin": Field("id", "The ISIN."),
    "sedol": Field("id", "The SEDOL."),
    "cusip": Field("id", "The CUSIP."),
    "figi": Field("id", "The FIGI."),
    "ric": Field("id", "The Reuters instrument code."),
    "exchange": Field("id", "The exchange's MIC, such as XLON."),
    "withholding": Field("fraction", "The part of a dividend that is kept as tax, from 0 to 1."),
}

_EventT = TypeVar("_EventT", bound=Event)
# Not `functools.cache`, because mypy does not take a class of events to be hashable.
_FIELDS_OF: dict[type[Event], dict[str, bool]] = {}


def fields_of(cls: type[Event]) -> dict[str, bool]:
    """The class's field names, each with whether a user must state it."""
    if cls not in _FIELDS_OF:
        _FIELDS_OF[cls] = {f.name: f.default is attrs.NOTHING and f.name != "id" for f in attrs.fields(cls)}
        if issubclass(cls, Fact) and cls.SECURITY == "none":
            del _FIELDS_OF[cls]["security"]
    return _FIELDS_OF[cls]


def help_of(cls: type[Event], name: str) -> str:
    """What a field means in one kind of fact or row."""
    return dict(getattr(cls, "FIELD_HELP", ())).get(name) or FIELDS[name].help


def kind_named(kind: str, place: Place) -> type[Fact]:
    """The class of a kind of fact. An unknown kind is refused at `place`."""
    if kind not in KINDS:
        hint = nearest(kind, KINDS) or f" The kinds are {', '.join(KINDS)}."
        raise InputError([Problem(place._replace(column="kind"), f"{kind!r} is no kind of event.{hint}")])
    return KINDS[kind]


def build(cls: type[_EventT], values: Mapping[str, Any], place: Place) -> _EventT:
    """A checked security, withholding rate or fact, from typed values. `None` means not stated."""
    known = fields_of(cls)
    stated = {name: value for name, value in values.items() if value is not None}
    what = with_article(cls.TOPIC.rpartition(".")[0], starts_sentence=True)
    missing = (name for name, is_needed in known.items() if is_needed and name not in stated)
    faults = [(name, f"{what} needs {name}. Fill it in.") for name in missing]
    for name, value in stated.items():
        if name not in known:
            hint = nearest(name, known) or f" Leave it empty; the fields are {', '.join(known)}."
            faults.append((name, f"{what} has no {name}.{hint}"))
        elif fault := value_fault(FIELDS[name], value, zero_allowed=name in getattr(cls, "MAY_BE_ZERO", ())):
            faults.append((name, fault))
        else:
            stated[name] = normal(FIELDS[name], value)
    if not faults:
        is_fact = issubclass(cls, Fact)
        event = cls(**{"id": "", **stated}) if is_fact else cls(**stated)
        if not isinstance(event, Fact):
            return event
        if not (faults := list(contradictions(event))):
            return event if event.id else attrs.evolve(event, id=content_id(event))
    raise InputError(Problem(place._replace(column=name), message) for name, message in faults)


def value_fault(field: Field, value: Any, *, zero_allowed: bool = False) -> str | None:
    """What is wrong with a typed value, if anything."""
    form = field.form
    if form in ("number", "whole", "fraction"):
        return _number_fault(form, value, zero_allowed)
    if form == "date":
        is_date = isinstance(value, date) and not isinstance(value, datetime)
        if not is_date or not index_days.EARLIEST <= value <= index_days.LATEST:
            return f"{value} is not a date from {index_days.EARLIEST} to {index_days.LATEST}. Check the year."
        return None
    if form == "flag":
        return None if isinstance(value, bool) else f"{value!r} is neither true nor false."
    if form == "universes":
        unknown = [name for name in value if name not in UNIVERSES]
        hint = unknown and (nearest(str(unknown[0]), UNIVERSES) or f" Use {', '.join(UNIVERSES)} or none.")
        return f"{unknown[0]!r} is no universe.{hint}" if unknown else None
    return _text_fault(field, value)


def _number_fault(form: Form, value: Any, zero_allowed: bool) -> str | None:
    if isinstance(value, bool) or not isinstance(value, int | float) or value != value:
        return f"{value!r} is not a number."
    if form == "fraction":
        return None if 0 <= value <= 1 else f"{value} is not from 0 to 1. For a percentage, add a % sign."
    if value == 0 and zero_allowed:
        return None
    if value <= 0:
        return f"{value} must be {'zero or more' if zero_allowed else 'above zero'}."
    if not SMALLEST_NUMBER <= value <= LARGEST_NUMBER:
        return f"{value} is outside the limits of {SMALLEST_NUMBER:g} to {LARGEST_NUMBER:g}. Check its unit."
    if form == "whole" and value != int(value):
        return f"{value} is not a whole number. Give shares in units, not thousands or millions."
    return None


def _text_fault(field: Field, value: Any) -> str | None:
    if not isinstance(value, str) or not value.strip():
        return f"{value!r} is not text."
    longest = LONGEST_TEXT if field.form == "text" else LONGEST_ID
    if len(value) > longest:
        return f"It is {len(value)} characters long, and the limit is {longest}. Shorten it."
    if field.form != "text" and wording.CONTROL_CHARACTERS.search(value):
        return f"{value!r} holds a control character. Remove it."
    if field.form == "currency" and not re.fullmatch("[A-Z]{3}", value):
        return f"{value!r} is not a three-letter currency code, such as USD."
    if field.form == "country" and not re.fullmatch("[A-Z]{2}", value):
        return f"{value!r} is not a two-letter country code, such as US."
    if field.form == "code" and not (value.isascii() and value.isdigit() and len(value) in field.options):
        return f"{value!r} is not a code of {' or '.join(map(str, field.options))} digits."
    if field.form == "choice" and value not in field.options:
        return f"{value!r} is not one of {', '.join(field.options)}.{nearest(value, field.options)}"
    return None


def normal(field: Field, value: Any) -> Any:
    """One spelling for each value, so that equal facts are equal bit for bit."""
    if field.form == "universes":
        return tuple(name for name in UNIVERSES if name in value)
    if field.form == "whole":
        return int(value)
    return float(value) + 0.0 if field.form in ("number", "fraction") else value


def contradictions(fact: Fact) -> Iterator[tuple[str, str]]:
    """Each field that is wrong beside the others, and why."""
    if fact.effective is None and fact.announced is None:
        yield "effective", "An event needs effective or announced. Fill one in."
        return
    if (options := fact.NEEDS_ONE_OF) and all(getattr(fact, name) is None for name in options):
        what = with_article(fact.kind, starts_sentence=True)
        yield options[0], f"{what} needs at least one of {', '.join(options)}."
    yield from fact.contradictions()


def stated_fields(event: Event) -> dict[str, Any]:
    """The fields that hold something other than their default."""
    pairs = ((field, getattr(event, field.name)) for field in attrs.fields(type(event)))
    return {field.name: value for field, value in pairs if value != field.default}


def content_id(fact: Fact) -> str:
    """The id that a fact gets if it states none."""
    return id_of(fact.kind, stated_fields(attrs.evolve(fact, id="")))


def id_of(kind: str, stated: Mapping[str, Any]) -> str:
    """The id made from a kind's stated fields, among them an empty `id`."""
    # Defaults are left out, so a field added in a later release changes no id.
    content = sorted((name, str(value)) for name, value in stated.items())
    digest = hashlib.sha256(ascii((kind, content)).encode()).hexdigest()[:8]
    subject = stated.get("security", "")[:100] or stated.get("action") or stated.get("country", "")
    return f"{subject}-{kind}-{stated.get('effective') or stated.get('announced')}-{digest}"
