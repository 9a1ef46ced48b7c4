"""A rulebook's keys, read from a file and laid over those of whatever it extends."""

from __future__ import annotations

import codecs
import re
import tomllib
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from groundrules.domain.errors import GroundrulesError, InputError, NotFoundError, Place, Problem, nearest
from groundrules.domain.policies.validation import Key
from groundrules.domain.wording import printable
from .built_ins import built_in_names, built_in_text, parent_names, shipped_names
from .toml_lines import key_lines

DEFAULT_PARENT = "as-recorded"
# These four are far beyond any real rulebook, and keep a wrong file from taking long to refuse.
LARGEST_FILE = 100_000
MOST_VALUES = 10_000
DEEPEST_NESTING = 8
LONGEST_CHAIN = 10

Keys = dict[str, Any]
_EXTENDS = ("extends", "extend")
_CHOOSERS = ("policy", "test")
"""Keys that decide which other keys their table takes."""
_CLOSES = ("ranked_at", "weighted_at", "implemented_at")
"""Tables that each state one date, so that merging two would give a date that neither file means."""


class Layer(NamedTuple):
    """The keys of one file. `folder` is where the path of a file that it extends starts."""

    keys: Keys
    source: str
    folder: Path | None = None
    line_of: Callable[[Key], int | None] = lambda _: None
    path: Path | None = None

    def states(self, key: Key) -> bool:
        """Whether this file itself sets a key."""
        value: Any = self.keys
        for name in key:
            if isinstance(value, list):
                value = {str(number): entry for number, entry in enumerate(value, 1)}
            if not isinstance(value, dict) or name not in value:
                return False
            value = value[name]
        return True

    def problem(self, key: Key, message: str) -> Problem:
        """A problem on the line of a key, or else on that of the nearest table around it."""
        lines = (self.line_of(key[:length]) for length in range(len(key), 0, -1))
        return _problem(self.source, next(filter(None, lines), None if key else self.line_of(key)), message)


def _problem(source: str, line: int | None, message: str) -> Problem:
    return Problem(Place(printable(f"{source}, line {line}" if line else source)), printable(message))


def shipped_layer(name: str) -> Layer:
    """The keys of a built-in rulebook, an example or a parent series."""
    return Layer(tomllib.loads(built_in_text(name)), name)


def file_layer(name: str, folder: Path) -> Layer:
    """Read the keys of a TOML file."""
    path = folder / name
    try:
        if not path.is_file():
            raise NotFoundError(printable(_not_found(name, path)))
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise _refusal(str(path)[:200], f"It cannot be read: {error.strerror}.") from None
    text, source = _decoded(data, str(path)), str(path)
    lines = cache(lambda: key_lines(text))
    keys = plain_keys(_parsed(text, source), source)
    return Layer(keys, source, path.parent, lambda key: lines().get(key), path.resolve())


def _not_found(name: str, path: Path) -> str:
    if name in parent_names():
        return f'{name} is a parent series, not a rulebook. A rulebook names it with parent = "{name}".'
    choices = shipped_names()
    if Path(name).name:
        choices += [str(Path(name).with_name(file.name)) for file in path.parent.glob("*.toml")]
    hint = nearest(f"{name}.toml" if f"{name}.toml" in choices else name, choices)
    hint = hint or f" The built-in ones are {', '.join(built_in_names())}."
    return f"No rulebook is called {name}, and there is no such file.{hint}"


def _refusal(source: str, message: str, line: int | None = None) -> InputError:
    return InputError([_problem(source, line, message)])


def _decoded(data: bytes, source: str) -> str:
    if len(data) > LARGEST_FILE:
        raise _refusal(source, f"A rulebook has at most {LARGEST_FILE:,} bytes. Check that this is one.")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise _refusal(source, "This is not UTF-8 text. Save the file as UTF-8.", line) from None


def _parsed(text: str, source: str) -> Keys:
    # The parser's time and memory grow with the square of a dotted key's length.
    if any(line.count(".") > 500 for line in text.split("\n")):
        raise _refusal(source, _TOO_DEEP)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise _refusal(source, _TOO_DEEP) from None
    except tomllib.TOMLDecodeError as error:
        words, _, where = str(error).rpartition(" (at ")
        number = int(found[1]) if (found := re.match(r"line (\d+)", where)) else text.rstrip().count("\n") + 1
        hint = _syntax_hint(words, text.split("\n")[number - 1])
        raise _refusal(source, f"This is not valid TOML: {words}.{hint}", number) from None
    except ValueError:
        raise _refusal(source, "It holds a number with thousands of digits. Shorten it.") from None


def _syntax_hint(words: str, line: str) -> str:
    if "overwrite" in words or "twice" in words:
        return " Set each key, and open each table, only once."
    if percentage := re.search(r"=\s*(\d{1,3}(?:\.\d{1,9})?)\s*%", line):
        return f" Write {percentage[1]}% as {float(percentage[1]) / 100:g}."
    if re.search(r"=\s*\[?\s*[^\W\d]|[\u2018-\u201d]", line):
        return ' Put text in straight quotes: "like this".'
    return " Each line is key = value, or a [table]." if "=" not in line else ""


_TOO_DEEP = f"It nests more than {DEEPEST_NESTING} deep, which no rulebook does."


def plain_keys(keys: Any, source: str) -> Keys:
    """A copy made of dicts and lists, within the limits of size. Keys from YAML may even hold themselves."""
    count = 0

    def copy(value: Any, depth: int) -> Any:
        nonlocal count
        count += 1
        if depth > DEEPEST_NESTING:
            raise _refusal(source, _TOO_DEEP)
        if count > MOST_VALUES:
            raise _refusal(source, f"It has more than {MOST_VALUES:,} values, which no rulebook needs.")
        if isinstance(value, Mapping):
            if odd := [name for name in value if not isinstance(name, str)]:
                raise _refusal(source, f"The key {odd[0]} is not text. Put it in quotes.")
            return {name: copy(inner, depth + 1) for name, inner in value.items()}
        return [copy(inner, depth + 1) for inner in value] if isinstance(value, list | tuple) else value

    if not isinstance(keys, Mapping):
        raise _refusal(source, "A rulebook is a table of keys, such as extends and selection.")
    copied: Keys = copy(keys, 0)
    return copied


class Stack:
    """A layer and all that it extends, nearest first. `problems` holds the links that lead nowhere."""

    def __init__(self, top: Layer) -> None:
        self.layers: list[Layer] = []
        self.problems: list[Problem] = []
        layer: Layer | None = top
        while layer is not None:
            self.layers.append(layer)
            layer = self._extended_by(layer)
        # A [parent] table that extends nothing is a whole policy, not a change to the default one.
        first = next((each.keys["parent"] for each in self.layers[::-1] if "parent" in each.keys), None)
        self.keys: Keys = {} if isinstance(first, dict) else {"parent": shipped_layer(DEFAULT_PARENT).keys}
        for layer in reversed(self.layers):
            self._lay(layer)

    def _link(self, layer: Layer, keys: Keys, table: Key) -> tuple[Key, str] | None:
        """The key by which a table extends something, and what it names."""
        stated = [name for name in _EXTENDS if name in keys]
        if not stated:
            return None
        key, target = (*table, stated[-1]), keys[stated[-1]]
        if len(stated) > 1:
            self._refuse(layer, key, "it means the same as extends. Keep one of them.")
        elif not isinstance(target, str) or not target or "\0" in target:
            self._refuse(layer, key, "it takes one name, in quotes.")
        else:
            return key, target
        return None

    def _refuse(self, layer: Layer, key: Key, message: str) -> None:
        self.problems.append(layer.problem(key, f"{'.'.join(key)}: {message}"))

    def _extended_by(self, layer: Layer) -> Layer | None:
        if (link := self._link(layer, layer.keys, ())) is None:
            return None
        key, name = link
        if name in shipped_names():
            return shipped_layer(name)
        if layer.folder is None:
            hint = nearest(name, shipped_names()) or f" Choose from {', '.join(built_in_names())}."
            self._refuse(layer, key, f"no built-in rulebook is called {name}.{hint}")
            return None
        try:
            base = file_layer(name, layer.folder)
        except InputError as error:
            self.problems += error.problems
        except GroundrulesError as error:
            self._refuse(layer, key, error.message)
        else:
            if base.path in (other.path for other in self.layers):
                circle = " extends ".join(other.source for other in (*self.layers, base))
                self._refuse(layer, key, f"this goes round in a circle: {circle}.")
            elif len(self.layers) >= LONGEST_CHAIN:
                self._refuse(layer, key, f"at most {LONGEST_CHAIN} files can extend one another.")
            else:
                return base
        return None

    def _lay(self, layer: Layer) -> None:
        own = {name: value for name, value in layer.keys.items() if name not in _EXTENDS}
        # An index that differs from another must not pass for it.
        inherited = {name: value for name, value in self.keys.items() if name not in ("id", "name")}
        parent = own.get("parent")
        if isinstance(parent, str):
            inherited.pop("parent", None)
            own["parent"] = self._parent(layer, ("parent",), parent)
        elif isinstance(parent, dict):
            if link := self._link(layer, parent, ("parent",)):
                inherited["parent"] = self._parent(layer, *link)
            own["parent"] = {name: value for name, value in parent.items() if name not in _EXTENDS}
            if own["parent"] and isinstance(base := inherited.get("parent"), dict):
                inherited["parent"] = {name: value for name, value in base.items() if name != "id"}
        self.keys = _merged(inherited, own)

    def _parent(self, layer: Layer, key: Key, name: str) -> Keys:
        if name in parent_names():
            return shipped_layer(name).keys
        hint = nearest(name, parent_names()) or f" Use {', '.join(parent_names())}, or a [parent] table."
        self._refuse(layer, key, f"no parent series is called {name}.{hint}")
        return {}


def _merged(inherited: Keys, own: Keys) -> Keys:
    """Lay a file's own keys over those that it inherits.

    A `false` stays in place of what it removes, so that its key is checked like any other.
    """
    merged = dict(inherited)
    for name, value in own.items():
        old = inherited.get(name)
        same_kind = isinstance(value, dict) and isinstance(old, dict) and not _chooses_anew(old, value)
        merged[name] = _merged(inherited[name], value) if same_kind and name not in _CLOSES else value
    return merged


def _chooses_anew(old: Keys, new: Keys) -> bool:
    """Whether a table names another policy than the one that it inherits, and so replaces it whole."""
    if "measure" in old and "measure" in new and "every-change" in (old["measure"], new["measure"]):
        return bool(old["measure"] != new["measure"])
    return any(old[key] != new[key] for key in _CHOOSERS if key in old and key in new)
