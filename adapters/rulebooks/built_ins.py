"""The rulebooks and parent series that come with the product."""

from __future__ import annotations

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

import msgspec

from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.rulebook.editions import NEWEST
from groundrules.domain.rulebook.model import Rulebook

_FOLDER = files("groundrules.domain.rulebook") / "built_in"


def built_in_names() -> list[str]:
    return sorted(file.name[:-5] for file in _FOLDER.iterdir() if file.name.endswith(".toml"))


def parent_names() -> list[str]:
    return sorted(file.name[:-5] for file in (_FOLDER / "parents").iterdir() if file.name.endswith(".toml"))


def built_in_text(name: str) -> str:
    """The TOML of a built-in rulebook or parent series."""
    if name in built_in_names():
        return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")
    if name in parent_names():
        return (_FOLDER / "parents" / f"{name}.toml").read_text(encoding="utf-8")
    hint = nearest(name, built_in_names() + parent_names()) or f" Choose from {', '.join(built_in_names())}."
    raise NotFoundError(f"No rulebook is called {name}.{hint}")


def built_in(name: str) -> Rulebook | None:
    return _built_in(name) if name in built_in_names() else None


@cache
def _built_in(name: str) -> Rulebook:
    # The tests put each built-in through every check, so that no command pays for them.
    keys: dict[str, Any] = {"edition": NEWEST} | tomllib.loads(built_in_text(name))
    return msgspec.convert(keys | {"parent": tomllib.loads(built_in_text(keys["parent"]))}, Rulebook)
