"""Rulebooks as a request gives them. Neither a name nor a text can reach a file on the server."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from typing import Any

import attrs
import tomli_w

from groundrules.adapters.rulebooks.built_ins import built_in, built_in_names, built_in_text, example_names
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.domain.errors import InputError, Place, Problem, nearest
from groundrules.domain.rulebook.model import Rulebook


def given_rulebook(name: str | None, toml: str | None, field: str, index: str | None = None) -> Rulebook:
    """A built-in rulebook by its name, or one from TOML text. Errors call the name `field`.

    A file that states no id takes its own name. Text has no name, so it takes the id of its `index`.
    """
    if (name is None) == (toml is None):
        raise _refusal(field, "give either the name of a built-in rulebook, or TOML text.")
    if name is not None:
        if rulebook := built_in(name):
            return rulebook
        hint = nearest(name, built_in_names()) or f" Choose from {', '.join(built_in_names())}."
        raise _refusal(field, f"no built-in rulebook is called {name}.{hint}")
    try:
        keys = tomllib.loads(toml or "")
    except (ValueError, RecursionError) as error:
        raise _refusal("toml", f"it is not TOML: {error}.") from None
    if "id" not in keys and index is None:
        raise _refusal("toml", 'the index has no id. Give one, or add a line such as id = "my-index".')
    return rulebook_from({"id": index} | keys, "toml")


def take_rulebook(terms: dict[str, Any], field: str) -> Rulebook:
    """Take the rulebook out of the arguments of a launch or an amendment: its name in `field`, or `toml`."""
    index = terms.get("as_") or terms.get("index")
    return given_rulebook(terms.pop(field, None), terms.pop("toml", None), field, index)


def designs_named(names: Sequence[str], toml: str | None) -> list[Rulebook]:
    """The rulebooks of a backtest: built-in ones and examples by name, then any that is given as text."""
    designs = [
        given_rulebook(None, built_in_text(name), "rulebooks", name)
        if name in example_names()
        else given_rulebook(name, None, "rulebooks")
        for name in names
    ]
    return designs + ([given_rulebook(None, toml, "toml", "own")] if toml else [])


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


def _refusal(field: str, message: str) -> InputError:
    return InputError([Problem(Place(column=field), message)])
