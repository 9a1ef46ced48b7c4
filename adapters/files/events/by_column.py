"""Makes the facts of many rows at once, where they state the same fields of one kind and all are sound."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from hashlib import sha256
from itertools import repeat
from typing import Any

import attrs
import numpy as np

from groundrules.domain.errors import InputError, Place
from groundrules.domain.facts import KINDS, Fact
from groundrules.domain.facts.fields import FIELDS, build, content_id, contradictions, normal, value_fault
from ..formats.grid import Coded, Mask
from ..tables.rows import Rows

_FEWEST_BY_COLUMN = 50
"""A guess at the size of group below which going row by row is as quick."""


def facts_by_column(rows: Rows) -> tuple[list[tuple[Place, Fact]], Mask]:
    """The facts of each large group of plain, sound rows, and which rows those are."""
    facts: list[tuple[Place, Fact]] = []
    done = np.zeros(len(rows.table), np.bool_)
    if "kind" not in rows.columns or len(done) < _FEWEST_BY_COLUMN:
        return facts, done
    stated = {name: column.stated() for name, column in rows.columns.items()}
    shapes = rows.columns["kind"].codes.astype(np.int64)
    for mask in stated.values():
        if mask.any() and not mask.all():
            shapes = np.unique(shapes * 2 + mask, return_inverse=True)[1]
    for shape in np.flatnonzero(np.bincount(shapes) >= _FEWEST_BY_COLUMN).tolist():
        indices = np.flatnonzero((shapes == shape) & rows.table.sound)
        names = [name for name, mask in stated.items() if mask[indices[:1]].any()]
        if "kind" in names:
            made = _group(rows, indices, [name for name in names if name != "kind"])
            if len(made) == len(indices):
                facts += made
                done[indices] = True
    return facts, done


def _group(rows: Rows, indices: np.ndarray, names: list[str]) -> list[tuple[Place, Fact]]:
    """The facts on these rows; or none at any doubt, so that the row-by-row way says what is wrong."""
    kind, columns = KINDS[rows["kind"].at(indices[0])], dict[str, Coded]()
    try:
        first = build(kind, {name: rows[name].at(indices[0]) for name in names}, Place())
    except InputError:
        return []
    for name in names:
        column, field = rows[name].only(indices), FIELDS[name]
        if any(value_fault(field, value, zero_allowed=name in kind.MAY_BE_ZERO) for value in column.cells):
            return []
        columns[name] = column.mapped(partial(normal, field))
    cells = {name: column.tolist() for name, column in columns.items()}
    cells["id"] = cells.get("id") or _content_ids(kind, columns, cells)
    keys = tuple(cells)
    facts = [kind(**dict(zip(keys, row))) for row in zip(*cells.values())]  # noqa: B905  strict is slow.
    has_own_rules = kind.contradictions is not Fact.contradictions
    if facts[0] != first or (has_own_rules and any(any(contradictions(fact)) for fact in facts)):
        return []
    places = map(Place, repeat(rows.table.grid.source), rows.table.rows[indices].tolist())
    return list(zip(places, facts, strict=True))


def _content_ids(kind: type[Fact], columns: dict[str, Coded], cells: dict[str, list[Any]]) -> list[str]:
    """What `fields.content_id` gives each row, with the text of each distinct value made only once."""
    name, fields = kind.TOPIC.rpartition(".")[0], attrs.fields_dict(kind)
    if "security" not in columns or "effective" not in columns:
        rows = (zip(cells, row, strict=True) for row in zip(*cells.values(), strict=True))
        return [content_id(kind(id="", **dict(row))) for row in rows]
    parts: list[Iterable[str]] = []
    for key in sorted((*columns, "id")):
        column = columns.get(key, Coded.filled("", len(cells["security"])))
        texts = ["" if value == fields[key].default else f", {(key, str(value))!a}" for value in column.cells]
        parts.append(Coded(texts, column.codes).tolist())
    subjects = columns["security"].mapped(lambda security: f"{security[:100]}-{name}").tolist()
    days = columns["effective"].mapped(str).tolist()
    contents = (f"({name!a}, [{''.join(row)[2:]}])".encode() for row in zip(*parts, strict=True))
    digests = (sha256(content).hexdigest()[:8] for content in contents)
    return list(map("-".join, zip(subjects, days, digests, strict=True)))
