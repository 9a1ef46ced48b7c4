"""Finds the rows of a list that are no ordinary shares, by the rules of a layout or a profile."""

from __future__ import annotations

import re
from itertools import islice

import attrs

from ..values.cells import as_text, key_of, tidy
from .draft import Draft
from .profiles import Profile, built_in_profiles


def mark_other_instruments(draft: Draft, layout: Profile) -> None:
    """Note the cause for each row that one of the `not_shares` rules matches. The first cause wins."""
    columns = [column for patterns in layout.not_shares.values() for column in patterns]
    # A user's profile need not say where the header is.
    drafts = [draft, *(attrs.evolve(draft, index=index) for index in range(len(draft.head)))]
    found = next((each for each in drafts if any(each.position(name) is not None for name in columns)), draft)
    chosen_by_user = {key_of(name) for name in draft.options.where}
    # A vendor's rules cover several of its files, but a user's that finds no column has a slip in it.
    built_in_rules = [rule for each in built_in_profiles().values() for rule in each.not_shares.values()]
    rules, absent = [], list[str]()
    for cause, patterns in layout.not_shares.items():
        positions = {column: found.position(column) for column in patterns}
        if all(at is None for at in positions.values()) and patterns not in built_in_rules:
            absent += patterns
        rules += [
            (cause, at, re.compile(patterns[column], re.IGNORECASE).search)
            for column, at in positions.items()
            if at is not None and key_of(found.labels[at]) not in chosen_by_user
        ]
    causes, used = {}, {at for _, at, _ in rules}
    for index, row in islice(enumerate(found.grid.rows() if rules else ()), found.index + 1, None):
        texts = {at: as_text(tidy(row[at])) if at < len(row) else "" for at in used}
        for cause, at, matches in rules:
            if matches(texts[at]):
                causes[int(found.grid.number_of(index))] = cause
                break
    draft.quirks.other_rows, draft.quirks.absent_columns = causes, absent
