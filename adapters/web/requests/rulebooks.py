"""Rulebooks as a request gives them. Neither a name nor a text can reach a file on the server."""

from __future__ import annotations

import tomllib
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import tomli_w

from groundrules.adapters.python.arguments import arguments_of
from groundrules.adapters.rulebooks.built_ins import built_in, built_in_names, built_in_text, example_names
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain.errors import nearest
from groundrules.domain.rulebook.model import Rulebook
from .faults import fault_in

NAMES = [*built_in_names(), *example_names()]
"""The rulebooks that a request may name."""


def with_rulebooks(verb: Callable[..., Any], terms: Mapping[str, Any]) -> dict[str, Any]:
    """A verb's arguments, with the rulebooks that a request named or gave as `toml` in place of those."""
    keywords = dict(terms)
    for argument in (each for each in arguments_of(verb) if each.kind == "rulebook"):
        field, toml = argument.keyword, keywords.pop("toml", None)
        named = keywords.get(field)
        if argument.many:
            own = [from_toml(toml, "own")] if toml else []
            keywords[field] = [*(_named(name, field) for name in named or ()), *own]
        elif named is not None and toml is None:
            keywords[field] = _named(named, field)
        elif toml is not None and named is None:
            keywords[field] = from_toml(toml, keywords.get("as_") or keywords.get("index"))
        else:
            raise fault_in(field, "give exactly one of these: a built-in rulebook, or the text of your own.")
    return keywords


def from_toml(toml: str, index: str | None) -> Rulebook:
    """A rulebook from its text. Unless that states an id, it takes the id of its `index`."""
    try:
        keys = tomllib.loads(toml)
    except (ValueError, RecursionError) as error:
        raise fault_in("toml", f"it is not TOML: {error}.") from None
    if "id" not in keys and index is None:
        raise fault_in("toml", 'the index has no id. Give one, or add a line such as id = "my-index".')
    return rulebook_from({"id": index} | keys, "toml")


def _named(name: str, field: str) -> Rulebook:
    if name not in NAMES:
        hint = nearest(name, NAMES) or f" Choose from {', '.join(NAMES)}."
        raise fault_in(field, f"no built-in rulebook is called {name}.{hint}")
    return built_in(name) or from_toml(built_in_text(name), name)


def as_toml(rulebook: Rulebook) -> str:
    """A rulebook as text that gives the same rules again. Keys that have their defaults are left out."""
    keys = _stated(rulebook)
    keys.pop("edition", None)
    parents = (each.parent for name in built_in_names() if (each := built_in(name)))
    if rulebook.parent in parents:
        keys["parent"] = rulebook.parent.id
    return tomli_w.dumps(keys)


def _stated(value: Any) -> Any:
    if attrs.has(type(value)):
        pairs = ((field, getattr(value, field.name)) for field in attrs.fields(type(value)))
        return {field.name: _stated(part) for field, part in pairs if part not in (None, _default(field))}
    if isinstance(value, dict):
        return {key: _stated(part) for key, part in value.items()}
    return list(map(_stated, value)) if isinstance(value, tuple) else value


def _default(field: Any) -> Any:
    return field.default.factory() if hasattr(field.default, "factory") else field.default
