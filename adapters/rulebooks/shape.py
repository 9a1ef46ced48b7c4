"""Every key and value that does not fit the `Rulebook` classes. msgspec would stop at the first."""

from __future__ import annotations

import re
import reprlib
from collections.abc import Iterator
from functools import cache
from typing import Any, get_args

from msgspec import NODEFAULT
from msgspec import inspect as schema

from groundrules.domain.errors import nearest
from groundrules.domain.policies.registry import POLICIES
from groundrules.domain.policies.validation import Fault, Key
from groundrules.domain.rulebook.model import DayOfMonth, Rulebook
from groundrules.domain.wording import CONTROL_CHARACTERS

_EMPTY_BY_DEFAULT = ("groups", "vacancies", "challengers", "clauses", "weighting")
_PATTERNS = {
    "[A-Z]{2}": "a country's two-letter code, in capitals, such as US",
    "[A-Z]{3}": "a currency's three-letter code, in capitals, such as USD",
    "[0-9]{1,8}": "a code of 1 to 8 digits",
    "[A-Za-z0-9]": "an id of letters, digits, - and _ that starts with a letter or digit",
}


class MissingKey(Fault):
    """The fault of a key that is required and absent."""


@cache
def rulebook_type() -> schema.Type:
    """The description of every key's type, which msgspec reads from the classes."""
    return schema.type_info(Rulebook)


def shape_faults(keys: dict[str, Any]) -> Iterator[Fault]:
    """Each key that is unknown or missing, and each value of the wrong type or out of range."""
    return _faults(rulebook_type(), keys, ())


def without_removed(value: Any) -> Any:
    """The keys without those that are set to `false`, which stands for leaving a key out."""
    if isinstance(value, dict):
        return {name: without_removed(inner) for name, inner in value.items() if inner is not False}
    return [without_removed(inner) for inner in value] if isinstance(value, list) else value


def every_key(kind: schema.Type | None = None, table: Key = ()) -> Iterator[Key]:
    """Every key that a rulebook file can hold, with `*` for a name that the user chooses."""
    kind = written_type(kind or rulebook_type(), value={})
    if isinstance(kind, schema.DataclassType):
        for field in _fields(kind).values():
            yield (*table, field.name)
            yield from every_key(field.type, (*table, field.name))
    elif isinstance(kind, schema.DictType):
        yield from every_key(kind.value_type, (*table, "*"))
    elif isinstance(kind, schema.VarTupleType):
        yield from every_key(kind.item_type, table)


def _fields(kind: schema.DataclassType) -> dict[str, schema.Field]:
    # A launch stores its edition, but no file may choose one: the older ones give wrong levels.
    return {field.name: field for field in kind.fields if field.name != "edition"}


def written_type(kind: schema.Type, key: Key = (), value: Any = None) -> schema.Type:
    """The type of a value that is written. TOML has no null, and a policy's name must be registered."""
    if isinstance(kind, schema.Metadata):
        return schema.LiteralType(tuple(sorted(POLICIES[key[0]]))) if key else kind.type
    if isinstance(kind, schema.UnionType):
        options = [option for option in kind.types if not isinstance(option, schema.NoneType)]
        # Where a key takes a name or a table, the value itself says which it is.
        fitting = (o for o in options if isinstance(o, schema.DataclassType) == isinstance(value, dict))
        return next(fitting, options[0])
    return kind


def _faults(kind: schema.Type, value: Any, key: Key) -> Iterator[Fault]:
    kind = written_type(kind, key, value)
    if isinstance(kind, schema.DataclassType) and isinstance(value, dict):
        yield from _table_faults(kind, value, key)
    elif isinstance(kind, schema.DictType) and isinstance(value, dict):
        for name, inner in value.items():
            yield from _faults(kind.key_type, name, (*key, name))
            if inner is not False:
                yield from _faults(kind.value_type, inner, (*key, name))
    elif isinstance(kind, schema.VarTupleType) and isinstance(value, list):
        for number, inner in enumerate(value, 1):
            yield from _faults(kind.item_type, inner, (*key, str(number)) if key == ("screens",) else key)
    elif not _fits(kind, value):
        yield Fault(key, f"{_shown(value)} is not {_wanted(kind)}.{_hint(kind, value, key)}")


def _table_faults(kind: schema.DataclassType, table: dict[str, Any], key: Key) -> Iterator[Fault]:
    fields, meant = _fields(kind), set[str]()
    for name, value in table.items():
        if name not in fields:
            known = [*fields, *(["extends"] if key in ((), ("parent",)) else [])]
            hint = _key_hint(name, known, key)
            meant.update(other for other in known if hint == nearest(name, [other]))
            yield Fault((*key, name), f"there is no such key.{hint}")
        elif value is not False or not _is_removable(fields[name]):
            yield from _faults(fields[name].type, value, (*key, name))
    for name, field in fields.items():
        if field.required and name not in table and name not in meant:
            wanted = _wanted(written_type(field.type, (*key, name)))
            yield MissingKey((*key, name), f"it is missing. Give {wanted}.")


def _is_removable(field: schema.Field) -> bool:
    """Whether `false` may drop a key. It may not where the key would then take some other default."""
    empty = field.default_factory is not NODEFAULT or field.default in (None, (), 0)
    return empty or field.name in _EMPTY_BY_DEFAULT


def _key_hint(name: str, known: list[str], table: Key) -> str:
    if (*table, name) == ("edition",):
        return " Every launch and amendment follows the newest edition of the rules. Take it out."
    homes = [key[:-1] for key in (*every_key(), ("extends",)) if key[-1] == name]
    if () in homes:
        return " It belongs at the top of the file, before the first [table]."
    if len(homes) == 1:
        return f" It belongs in [{'.'.join(homes[0])}]."
    return nearest(name, known) or f" The keys {'here' if table else 'at the top'} are {', '.join(known)}."


def _fits(kind: schema.Type, value: Any) -> bool:
    if isinstance(kind, schema.LiteralType):
        return type(value) is str and value in kind.values
    if isinstance(kind, schema.BoolType):
        return type(value) is bool
    if isinstance(kind, schema.StrType):
        return (
            type(value) is str
            and bool(value.strip())
            and len(value) <= (kind.max_length or 200)
            and not CONTROL_CHARACTERS.search(value)
            and bool(re.search(kind.pattern or "", value))
        )
    if isinstance(kind, schema.IntType | schema.FloatType):
        if type(value) is not int and not (type(value) is float and isinstance(kind, schema.FloatType)):
            return False
        # Written so that NaN fails.
        return bool(
            (value > kind.gt if kind.gt is not None else value >= (kind.ge or 0)) and value <= (kind.le or 0)
        )
    return False


def _wanted(kind: schema.Type) -> str:
    match kind:
        case schema.BoolType():
            return "true or false"
        case schema.LiteralType(values=values) if "last-session" in values:
            return (
                "first-session, last-session, or a weekday of the month such as second-friday or last-monday"
            )
        case schema.LiteralType(values=values):
            return f"one of {', '.join(map(str, values))}"
        case schema.StrType(pattern=str(pattern), max_length=longest):
            words = next(words for start, words in _PATTERNS.items() if pattern.startswith(f"^{start}"))
            return f"{words}, {longest} at most" if longest else words
        case schema.StrType():
            return f"one line of text, of {kind.max_length or 200} characters at most"
        case schema.IntType():
            return f"a whole number from {kind.ge} to {kind.le:,}"
        case schema.FloatType(gt=None):
            return f"a number from {kind.ge:g} to {kind.le:g}"
        case schema.FloatType():
            return f"a number above {kind.gt:g} and at most {kind.le:g}"
        case schema.VarTupleType():
            return "a list in [square brackets]"
        case schema.DataclassType() if needed := [field.name for field in kind.fields if field.required]:
            return f"a table that has {' and '.join(needed)}"
    return "a table"


def _hint(kind: schema.Type, value: Any, key: Key) -> str:
    is_number = type(value) in (int, float)
    is_a_close = key[0] == "review" and key[-1] in ("ranked_at", "weighted_at", "implemented_at")
    if is_a_close and value in get_args(DayOfMonth):
        return f' Write it as {{ day = "{value}" }}.'
    if key == ("screens",) and isinstance(value, dict):
        return " Start each screen with [[screens]], in double brackets."
    if isinstance(kind, schema.LiteralType) and isinstance(value, str):
        return nearest(value, map(str, kind.values))
    if isinstance(kind, schema.StrType) and is_number:
        return " Put it in quotes."
    if isinstance(kind, schema.StrType) and isinstance(value, str) and _fits(kind, value.strip().upper()):
        return f" Did you mean {value.strip().upper()!r}?"
    if isinstance(kind, schema.FloatType) and kind.le == 1 and is_number and 1 < value <= 100:
        return f" Write {value:g}% as {value / 100:g}."
    if isinstance(kind, schema.IntType | schema.FloatType) and isinstance(value, str):
        return " Write it with no quotes, and a percentage as a fraction." if re.search(r"\d", value) else ""
    if key == ("total_return",):
        return ' For no total return, give it policy = "none".'
    return ""


def _shown(value: Any) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    if isinstance(value, bool) or value is None:
        return "nothing" if value is None else str(value).lower()
    if isinstance(value, int) and abs(value) > 10**30:
        return "so long a number"
    return reprlib.repr(value) if isinstance(value, str) else str(value)[:40]
