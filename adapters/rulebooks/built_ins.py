"""The rulebooks, parent series and examples that come with the product."""

from __future__ import annotations

import tomllib
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any

import msgspec

from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.rulebook.editions import NEWEST
from groundrules.domain.rulebook.model import Rulebook

_FOLDER = files("groundrules.domain.rulebook") / "built_in"


def _names(folder: Traversable) -> list[str]:
    return sorted(file.name[:-5] for file in folder.iterdir() if file.name.endswith(".toml"))


def built_in_names() -> list[str]:
    """The names of the built-in rulebooks."""
    return _names(_FOLDER)


def parent_names() -> list[str]:
    """The names of the built-in parent series."""
    return _names(_FOLDER / "parents")


def example_names() -> list[str]:
    """The names of the examples: commented rulebooks to launch, extend, or print and edit."""
    return _names(_FOLDER / "examples")


def shipped_names() -> list[str]:
    """Every name that stands for a rulebook: the built-in ones, and then the examples."""
    return built_in_names() + example_names()


def built_in_text(name: str) -> str:
    """The TOML of a built-in rulebook, a parent series or an example."""
    for folder in (_FOLDER, _FOLDER / "parents", _FOLDER / "examples"):
        if name in _names(folder):
            return (folder / f"{name}.toml").read_text(encoding="utf-8")
    choices = shipped_names()
    hint = nearest(name, choices + parent_names()) or f" Choose from {', '.join(choices)}."
    raise NotFoundError(f"No rulebook is called {name}.{hint}")


def built_in(name: str) -> Rulebook | None:
    """The built-in rulebook of this name, if there is one."""
    return _built_in(name) if name in built_in_names() else None


@cache
def _built_in(name: str) -> Rulebook:
    # The tests put each built-in through every check, so that no command pays for them.
    keys: dict[str, Any] = {"edition": NEWEST} | tomllib.loads(built_in_text(name))
    return msgspec.convert(keys | {"parent": tomllib.loads(built_in_text(keys["parent"]))}, Rulebook)
