"""Finds the layout that a grid is in, and applies it."""

from __future__ import annotations

import re
from dataclasses import replace

import attrs

from groundrules.domain.errors import InputError, nearest
from ..column_names import COLUMNS
from ..formats.grid import Grid, Row
from ..options import NO_PROFILE, TABLES, ReadOptions
from ..quirks import Quirks
from ..values.cells import as_text, key_of, shown
from .draft import Draft
from .instruments import mark_other_instruments
from .profiles import Profile, built_in_profiles, merged, profile_named

_OUR_NAMES = frozenset(name for table in TABLES for name in COLUMNS[table])
_ROWS_SEARCHED, _CELLS_SEARCHED = 20, 300


def with_saved_flags(options: ReadOptions) -> tuple[ReadOptions, Profile | None]:
    """The options with those of a saved profile, and the layout that they insist on, if any."""
    if options.profile in (None, "", NO_PROFILE):
        return options, None
    profile = profile_named(str(options.profile))
    if profile.is_layout:
        return options, profile
    options = merged(replace(options, profile=None), profile.read)
    layout = None if options.profile in (None, NO_PROFILE) else profile_named(str(options.profile))
    return options, layout


def by_layout(grid: Grid, options: ReadOptions, layout: Profile | None) -> list[tuple[Grid, ReadOptions]]:
    """The grid as its layout would have it read: one table or more, each with its options."""
    if options.profile == NO_PROFILE:
        return [(grid, options)]
    head = grid.head()
    is_ours = (
        bool(head)
        and _OUR_NAMES.issuperset(head[0])
        and not {"security", "base", "country"}.isdisjoint(head[0])
    )
    if layout is None and not is_ours:
        text = "\n".join(
            ",".join(as_text(cell)[:100] for cell in row[:_CELLS_SEARCHED]) for row in head[:_ROWS_SEARCHED]
        )
        rows = [{key_of(cell) for cell in row[:_CELLS_SEARCHED]} for row in head[:_ROWS_SEARCHED]]
        layout = next(
            (each for each in built_in_profiles().values() if _fits(each, rows, text, grid.source)), None
        )
    return [(grid, options)] if layout is None else _applied(layout, grid, head, options)


def _fits(layout: Profile, rows: list[set[str]], text: str, file_name: str) -> bool:
    if layout.header and _header_index(layout, rows) is None:
        return False
    return bool(re.search(layout.file_name, file_name) and re.search(layout.pattern, text))


def _header_index(layout: Profile, rows: list[set[str]]) -> int | None:
    wanted = [{key_of(name) for name in names.split("|")} for names in layout.header]
    return next((index for index, row in enumerate(rows) if all(names & row for names in wanted)), None)


def _applied(
    layout: Profile, grid: Grid, head: list[Row], options: ReadOptions
) -> list[tuple[Grid, ReadOptions]]:
    words = f"layout {layout.name}" + (f" ({layout.title})" if layout.title else "")
    grid = attrs.evolve(grid, quirks=Quirks(**{**layout.quirks, "layout": words, "list_name": layout.name}))
    index = _header_index(layout, [{key_of(cell) for cell in row[:_CELLS_SEARCHED]} for row in head])
    read = {**layout.read, "columns": dict(layout.read.get("columns", {}))}
    drafts = [Draft(grid, head, index or 0, read, layout.settings, options)]
    if layout.not_shares and head:
        mark_other_instruments(drafts[0], layout)
    if layout.step:
        from .steps import STEPS

        if layout.step not in STEPS:
            raise InputError(
                f"The profile {layout.name} has no step {shown(layout.step)}.{nearest(layout.step, STEPS)}"
            )
        if index is not None and head:
            drafts = STEPS[layout.step](drafts[0])
    return [(draft.grid, merged(options, draft.read)) for draft in drafts]
