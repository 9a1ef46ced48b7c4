"""Rulebooks from TOML files: the built-in ones, and users' own."""

from __future__ import annotations

import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Any

import msgspec

from ..domain.errors import InputError, NotFoundError, nearest
from ..domain.rulebook import Rulebook

_FOLDER = files(__package__.rpartition(".")[0] + ".domain") / "rulebooks"


def built_in_names() -> list[str]:
    return sorted(
        file.name.removesuffix(".toml") for file in _FOLDER.iterdir() if file.name.endswith(".toml")
    )


def built_in_text(name: str) -> str:
    if name not in built_in_names():
        raise NotFoundError(f"No rulebook is called {name}.{nearest(name, built_in_names())}")
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")


def built_in(name: str) -> Rulebook | None:
    return load_rulebook(name) if name in built_in_names() else None


def load_rulebook(name_or_path: str | Path) -> Rulebook:
    keys: dict[str, Any] = tomllib.loads(built_in_text(str(name_or_path)))
    keys["parent"] = tomllib.loads(
        (_FOLDER / "parents" / f"{keys['parent']}.toml").read_text(encoding="utf-8")
    )
    try:
        return msgspec.convert(keys, Rulebook)
    except msgspec.ValidationError as error:
        raise InputError(str(error)) from None
