"""A scenario as a tree of text that remembers its lines.

YAML's own typing is never used: it would turn Norway's NO into false, 0500 into 320 and clause 5.10 into 5.1.
"""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

import attrs
import yaml

from groundrules.domain.errors import InputError, Place, nearest
from groundrules.domain.wording import printable
from ..files.values.cells import clipped

# These three are far beyond any real scenario, and keep a wrong file from taking long to refuse.
LARGEST_FILE = 1_000_000
DEEPEST = 12
MOST_EXPANDED = 1_000_000
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@attrs.define
class Source:
    """A scenario's file. `folder` is where a rulebook file that it names is looked for."""

    name: str
    folder: Path
    expanded: int = 0


@attrs.frozen(eq=False)
class Node:
    """One value of a scenario: a text, a list or a table. `key` is what it stands under, on `line`."""

    value: str | list[Node] | dict[str, Node]
    source: Source
    line: int | None = None
    key: str = ""

    @property
    def place(self) -> Place:
        """Its file and line, as a problem gives them."""
        return Place(self.source.name, self.line)

    @property
    def where(self) -> str:
        """Its file and line, in words."""
        return where(self.place)

    @property
    def is_none(self) -> bool:
        """Whether it is the word `none`."""
        return self.value == "none"

    def refuse(self, message: str) -> NoReturn:
        """Raise an `InputError` that names this node's file, line and key."""
        under = f"{clipped(self.key)}: " if self.key else ""
        raise InputError(printable(f"{self.where}: {under}{message}"))

    def holding(self, value: str | list[Node] | dict[str, Node]) -> Node:
        """Another value, in the same place."""
        return attrs.evolve(self, value=value)

    def expand(self, count: int) -> None:
        """Account for what a range stands for, so that a short file cannot ask for endless work."""
        self.source.expanded += count
        if self.source.expanded > MOST_EXPANDED:
            self.refuse(f"the ranges stand for more than {MOST_EXPANDED:,} values. Use shorter ones.")

    def text(self) -> str:
        """Its value, which must be one piece of text."""
        if not isinstance(self.value, str):
            self.refuse("it takes one value, not a list or keys.")
        if not self.value.strip():
            self.refuse("it has no value. Fill one in.")
        return self.value.strip()

    def items(self) -> list[Node]:
        """A list's items. One value is a list of one, and `none` is an empty list."""
        if self.value == "":
            self.refuse("it has no value. Fill one in, or write none.")
        return self.value if isinstance(self.value, list) else [] if self.is_none else [self]

    def blocks(self) -> list[Node]:
        """A list's items, or else the node itself. Unlike `items`, it allows a node with nothing under it."""
        return self.value if isinstance(self.value, list) and self.value else [self]

    def entries(self, known: Collection[str] | None = None, needed: Iterable[str] = ()) -> dict[str, Node]:
        """Its keys and values. Any key that is not `known`, or is `needed` and absent, is refused."""
        if self.value != "" and not isinstance(self.value, dict):
            example = f", such as {next(iter(known))}: ..." if known else "."
            self.refuse(f"it takes keys with values, and a space after each colon{example}")
        entries = self.value if isinstance(self.value, dict) else {}
        for key, node in entries.items():
            if known is not None and key not in known:
                node.unknown(key, known)
        for key in needed:
            if key not in entries:
                self.refuse(f"it needs {key}. Add it.")
        return dict(entries)

    def unknown(self, word: str, known: Collection[str]) -> NoReturn:
        """Refuse a key that does not exist, and suggest the nearest that does."""
        hint = nearest(word, known) or f" Use {', '.join(known)}."
        self.refuse(f"there is no such key here.{hint}")


def where(place: Place) -> str:
    """A file and line in words, such as `a.scenario.yaml, line 4`."""
    parts = (place.source, place.row and f"line {place.row}")
    return ", ".join(str(part) for part in parts if part)


def read_file(path: Path) -> Node:
    """Read a scenario file into a tree of nodes."""
    source = Source(str(path), path.parent)
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        Node("", source).refuse(f"it cannot be read: {error.strerror}.")
    if len(data) > LARGEST_FILE:
        Node("", source).refuse(f"it is past the limit of {LARGEST_FILE:,} bytes. Use ranges, or split it.")
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        Node("", source, line).refuse("this is not UTF-8 text. Save the file as UTF-8.")
    return read_text(text, source)


def read_text(text: str, source: Source) -> Node:
    """Parse YAML into a tree of nodes."""
    try:
        events = (event for event in yaml.parse(text, _LOADER) if not isinstance(event, _FRAMING))
        first = next(events, None)
        if first is None:
            Node("", source).refuse("it is empty. A scenario has given, when and then.")
        root = _node(first, events, Node("", source, _line(first)), 0)
        if (second := next(events, None)) is not None:
            Node("", source, _line(second)).refuse("a second document starts. Give each scenario a file.")
    except yaml.MarkedYAMLError as error:
        mark, began = error.problem_mark, error.context_mark
        context = f" ({error.context}, from line {began.line + 1})" if error.context and began else ""
        Node("", source, mark.line + 1 if mark else None).refuse(
            f"it is not valid YAML: {error.problem}{context}. Indent with spaces, close every bracket, and "
            "put quotes around text that holds a colon or starts with a sign."
        )
    except (yaml.YAMLError, ValueError, OverflowError):
        Node("", source).refuse("it holds characters that are not text. Save it as plain UTF-8.")
    return root


_FRAMING = (yaml.StreamStartEvent, yaml.StreamEndEvent, yaml.DocumentStartEvent, yaml.DocumentEndEvent)


def _line(event: yaml.Event) -> int | None:
    return event.start_mark.line + 1 if event.start_mark else None


def _node(event: yaml.Event, events: Iterator[yaml.Event], at: Node, depth: int) -> Node:
    if getattr(event, "anchor", None) or getattr(event, "tag", None):
        at.refuse("anchors, aliases and tags (&, * and !) are not read. Write the value out, or quote it.")
    if isinstance(event, yaml.ScalarEvent):
        return at.holding(event.value)
    if depth >= DEEPEST:
        at.refuse(f"it is nested more than {DEEPEST} deep, which no scenario needs.")
    items: list[Node] = []
    entries: dict[str, Node] = {}
    while not isinstance(inner := next(events), yaml.CollectionEndEvent):
        item = _node(inner, events, attrs.evolve(at, line=_line(inner)), depth + 1)
        if isinstance(event, yaml.SequenceStartEvent):
            items.append(item)
            continue
        if not isinstance(item.value, str):
            item.refuse("a key must be plain text.")
        item = attrs.evolve(item, key=" ".join(item.value.split()))
        if item.key in entries:
            item.refuse(f"this key is already on line {entries[item.key].line}. Put the two together.")
        entries[item.key] = _node(next(events), events, item, depth + 1)
    return at.holding(items if isinstance(event, yaml.SequenceStartEvent) else entries)


def from_python(value: Any, at: Node, depth: int = 0) -> Node:
    """The tree that a file with these values would give."""
    if depth > DEEPEST:
        at.refuse(f"it is nested more than {DEEPEST} deep, which no scenario needs.")
    if isinstance(value, Mapping):
        keyed = ((attrs.evolve(at, key=str(key)), item) for key, item in value.items())
        return at.holding({under.key: from_python(item, under, depth + 1) for under, item in keyed})
    if isinstance(value, list | tuple | set | frozenset):
        return at.holding([from_python(item, at, depth + 1) for item in value])
    if value is None or isinstance(value, bool):
        return at.holding(str(value).lower())
    return at.holding(os.fspath(value) if isinstance(value, os.PathLike) else str(value))
