"""The rulebook of a scenario: a built-in name, a TOML file, or either with some figures changed."""

from __future__ import annotations

from functools import partial
from typing import Any

from msgspec import inspect

from groundrules.domain.errors import InputError, NotFoundError
from groundrules.domain.rulebook.model import Rulebook
from ..rulebooks import loading
from ..rulebooks.built_ins import built_in_names
from ..rulebooks.shape import rulebook_type, written_type
from . import values
from .nodes import DEEPEST, Node


def read_rulebook(node: Node) -> Rulebook:
    """The rulebook that a scenario names, or that it states as keys."""
    if isinstance(node.value, str):
        name = node.text()
        try:
            return loading.load_rulebook(node.source.folder / name if name.endswith(".toml") else name)
        except InputError as error:
            node.refuse(" ".join(problem.with_place() for problem in error.problems))
        except NotFoundError as error:
            node.refuse(error.message)
    keys = _typed(node, rulebook_type())
    # A built-in with smaller figures keeps its id, so that its indices and exceptions keep their names.
    if "id" not in keys and keys.get("extends") in built_in_names():
        keys["id"] = keys["extends"]
    return loading.rulebook_from(keys, node.source.name, node.source.folder, line_of=partial(_line, node))


def _line(node: Node, path: tuple[str, ...]) -> int | None:
    for key in path:
        if isinstance(node.value, dict):
            node = _undotted(node).entries().get(key, node)
        elif isinstance(node.value, list) and key.isdigit():
            node = node.value[int(key) - 1]
    return node.line


def _typed(node: Node, shape: inspect.Type) -> Any:
    """The value as TOML would hold it. The rulebook's own types say which text is a number."""
    if node.value == "false":
        return False
    shape = written_type(shape, value=node.value)
    if isinstance(shape, inspect.DataclassType) and not isinstance(node.value, str):
        shapes = {field.name: field.type for field in shape.fields}
        if "id" in shapes:
            shapes["extends"] = inspect.StrType()
        return {key: _typed(item, shapes[key]) for key, item in _undotted(node).entries(shapes).items()}
    if isinstance(shape, inspect.DictType):
        return {key: _typed(item, shape.value_type) for key, item in _undotted(node).entries().items()}
    if isinstance(shape, inspect.VarTupleType):
        return [_typed(item, shape.item_type) for item in node.items()]
    if isinstance(shape, inspect.IntType):
        return values.whole(node)
    if isinstance(shape, inspect.BoolType):
        return values.flag(node)
    return values.number(node) if isinstance(shape, inspect.FloatType) else node.text()


def _undotted(node: Node) -> Node:
    """With `selection.seats: 2` read as `selection: {seats: 2}`."""
    entries: dict[str, Node] = {}
    for key, item in node.entries().items():
        first, dot, rest = key.partition(".")
        if key.count(".") > DEEPEST:
            item.refuse("no key of a rulebook has so many parts.")
        inner = item.holding({rest: item}) if dot else item
        if first in entries:
            earlier, more = entries[first].entries(), inner.entries()
            if earlier.keys() & more.keys():
                item.refuse("it is stated twice. Keep one.")
            inner = inner.holding(earlier | more)
        entries[first] = inner
    return node.holding(entries)
