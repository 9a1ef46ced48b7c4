"""Profiles: TOML tables that say how to recognise a file and how to read it."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import attrs

from groundrules.domain.errors import InputError, Place, nearest
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import printable
from ..options import NO_PROFILE, ReadOptions, options_from
from ..quirks import Quirks
from ..values.cells import clipped, key_of, refuse, shown

_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}")
_NEVER_SAVED = ("date", "save_profile")
_ORDERS = ("day_first", "month_first", "year_first")


@attrs.frozen(kw_only=True)
class Profile:
    """A vendor's layout, or a user's saved options."""

    name: str
    title: str = ""
    built_in: bool = False
    header: Sequence[str] = ()
    """It is recognised by a row that has all these columns. `A|B` is either."""
    pattern: str = ""
    """And by this regular expression, in the first rows written with commas."""
    file_name: str = ""
    """And by this one, in the file's name."""
    not_shares: Mapping[str, Mapping[str, str]] = attrs.Factory(dict)
    """For each kind of row that is no ordinary share: columns, and a regular expression that marks it."""
    read: Mapping[str, Any] = attrs.Factory(dict)
    """Keywords of `ReadOptions`. The user's own flags win over them."""
    quirks: Mapping[str, Any] = attrs.Factory(dict)
    """Keywords of `Quirks`."""
    step: str = ""
    """The name of a function in `steps.py`, which rearranges the rows first."""
    settings: Mapping[str, Any] = attrs.Factory(dict)
    """What the step needs to know."""

    @property
    def is_layout(self) -> bool:
        """Whether it is more than a set of flags."""
        return bool(self.header or self.pattern or self.quirks or self.step or self.not_shares)


def profile_folder() -> Path:
    """Where the user's profiles are kept."""
    if stated := os.environ.get("GROUNDRULES_PROFILES"):
        return Path(stated)
    from platformdirs import user_config_path

    return user_config_path("groundrules") / "profiles"


@cache
def built_in_profiles() -> dict[str, Profile]:
    """The vendors' layouts by name, in the order in which they are tried."""
    paths = sorted(Path(__file__).with_name("layouts").glob("*.toml"))
    return {each.name: each for path in paths for each in _profiles_in(path, built_in=True)}


def list_profiles() -> list[Profile]:
    """The user's profiles, and then the vendors' layouts."""
    paths = sorted(profile_folder().glob("*.toml"))
    return [*(each for path in paths for each in _profiles_in(path)), *built_in_profiles().values()]


def profile_named(name: str) -> Profile:
    """A vendor's layout or a user's profile."""
    if name in built_in_profiles():
        return built_in_profiles()[name]
    if _NAME.fullmatch(name) and (path := profile_folder() / f"{name}.toml").is_file():
        found = [each for each in _profiles_in(path) if each.name == name]
        return found[0] if found else refuse(Place(path.name), f"it has no table [{name}]. Add that line.")
    names = [*(path.stem for path in profile_folder().glob("*.toml")), *built_in_profiles()]
    missing = f"There is no profile {shown(name)}.{nearest(name, names)}"
    raise InputError(Message(missing, " Save one with ", option(save_profile=...), "."))


def _profiles_in(path: Path, *, built_in: bool = False) -> list[Profile]:
    import tomllib

    try:
        tables, profiles = tomllib.loads(path.read_text("utf-8-sig")), []
        for name, table in tables.items():
            given = _inherited(table, tables)
            given.update(name=name, built_in=built_in)
            profiles.append(Profile(**given))
            if not built_in:
                _check(profiles[-1])
    except (
        OSError,
        ValueError,
        TypeError,
        AttributeError,
        LookupError,
        RecursionError,
        re.error,
        InputError,
    ) as error:
        refuse(Place(clipped(path.name)), f"it is not a sound profile: {printable(str(error), 200)}")
    return profiles


def _inherited(table: dict[str, Any], tables: Mapping[str, Any]) -> dict[str, Any]:
    """A profile's keys over those of the one that it is `like`: one in its own file, or a built-in one."""
    own = {key: value for key, value in table.items() if key != "like"}
    if "like" not in table:
        return own
    if table["like"] in tables:
        return _inherited(tables[table["like"]], tables) | own
    layout = built_in_profiles()[table["like"]]
    # A user adds to a vendor's rules and options, and need not repeat them.
    return (
        attrs.asdict(layout, recurse=False)
        | own
        | {
            "not_shares": {**layout.not_shares, **own.get("not_shares", {})},
            "read": merged(options_from(own.get("read", {})), layout.read).stated(),
        }
    )


def _check(profile: Profile) -> None:
    options_from(profile.read)
    Quirks(**profile.quirks)
    for pattern in (
        profile.pattern,
        *(each for rule in profile.not_shares.values() for each in rule.values()),
    ):
        re.compile(pattern)
    if not all(isinstance(each, str) for each in (profile.title, profile.step, *profile.header)):
        raise TypeError("title, step and header take text")


def merged(stated: ReadOptions, read: Mapping[str, Any]) -> ReadOptions:
    """The user's options over a profile's. What the user says of a column replaces what the profile does."""
    given = stated.stated()
    values = {
        name: value for name, value in read.items() if name not in _ORDERS or given.keys().isdisjoint(_ORDERS)
    }
    spoken_for = {key_of(name) for name in (*stated.columns, *stated.ignore)}
    for name in ("columns", "where", "drop", "scale"):
        mine = given.pop(name, {})
        taken = spoken_for if name == "columns" else {key_of(column) for column in mine}
        values[name] = {
            **mine,
            **{key: each for key, each in read.get(name, {}).items() if key_of(key) not in taken},
        }
    ignored = [name for name in read.get("ignore", ()) if key_of(name) not in spoken_for]
    return ReadOptions(**{**values, **given, "ignore": [*ignored, *stated.ignore]})


def check_name(name: str) -> None:
    """Refuse a name that a new profile cannot have."""
    if not _NAME.fullmatch(name) or name == NO_PROFILE or name in built_in_profiles():
        raise InputError(
            f"A profile cannot be named {shown(name)}. Choose up to 60 letters, digits, - and _ that "
            "name no layout."
        )


def save_profile(options: ReadOptions, *, replacing: bool) -> Message:
    """Save the options under their `save_profile`, and give a sentence that says so.

    A profile with other options is replaced only if the user read by it, and so means to change it.
    """
    name = str(options.save_profile)
    saved = {key: value for key, value in options.stated().items() if key not in _NEVER_SAVED}
    text = "".join([f"[{name}.read]\n", *(f"{key} = {_toml(value)}\n" for key, value in saved.items())])
    path = profile_folder() / f"{name}.toml"
    try:
        is_other = path.exists() and path.read_bytes() != text.encode(errors="replace")
        if is_other and (not replacing or profile_named(name).is_layout):
            message = Message(
                f"the profile {name} is there already, with other options. Choose another name, or edit "
                "or delete that file. To add to saved options, also read by them with ",
                option(profile=name),
                ".",
            )
            refuse(Place(str(path)), message)
        path.parent.mkdir(parents=True, exist_ok=True)
        (draft := path.with_suffix(f".{os.getpid()}")).write_bytes(text.encode(errors="replace"))
        draft.replace(path)
    except OSError as error:
        refuse(Place(str(path)), f"it cannot be written: {error.strerror or error}.")
    done = f"Changed the profile {name}" if is_other else "Saved these options"
    but = ", without the date" if options.date else ""
    return Message(f"{done} in {path}{but}. Use it with ", option(profile=name), ".")


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{_toml(str(key))} = {_toml(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list | tuple | set):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value if isinstance(value, bool) else str(value), ensure_ascii=False).replace(
        "\x7f", "\\u007f"
    )
