"""Keeps the counts that snapshots gave true when a split, or a like action, is recorded or withdrawn later.

A vendor states a count as of its own close. The ledger holds it either as a security's row, which comes
before every fact, or as a share change, which comes after the actions of its day. So an action that arrives
after the snapshot would multiply the first twice, and be undone by the second.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from fractions import Fraction

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.feeds import SnapshotRecorded
from groundrules.domain.events.recorded import FactWithdrawn
from groundrules.domain.facts import Fact, ShareChange, SpinOff
from groundrules.projections.read_model import queries
from groundrules.storage import streams
from ...calculation.inputs import is_in_the_closes
from ...journal.entry import Entry
from ...journal.snapshot_facts import is_from_a_snapshot
from .changes import count_at_next_open
from .late_children import keep_childrens_figures
from .true_figures import FactsBySecurity
from .vendor_lists import snapshots_on_record


def keep_snapshot_counts(entry: Entry) -> dict[str, str]:
    """Correct the counts that the entry's actions would spoil. Gives a sentence for each security."""
    rows = entry.events.rows
    drafted = [event for event in rows if isinstance(event, SnapshotRecorded)]
    if not drafted and not entry.store.head(streams.SNAPSHOTS).version:
        return {}
    added = [fact for fact in rows if isinstance(fact, Fact)]
    withdrawn = queries.facts_with_ids(entry.known, [each.id for each in rows if type(each) is FactWithdrawn])
    # Facts that were waiting for a security are as new to its count as the entry's own.
    waiting = queries.facts_naming(entry.known, {name for each in drafted for name in each.defined})
    powers = [*((fact, 1) for fact in added), *((fact, 1) for _, fact in waiting)]
    powers += [(fact, -1) for fact in withdrawn.values()]
    actions = [(fact, power) for fact, power in powers if fact.multiplier != 1]
    spin_offs = [fact for fact, power in powers if isinstance(fact, SpinOff) and power == 1]
    if not (actions or spin_offs):
        return {}
    snapshots = [*snapshots_on_record(entry), *drafted]
    rescaled = _rescale_share_changes(entry, [fact for fact, _ in actions], snapshots, added, set(withdrawn))
    children = keep_childrens_figures(entry, spin_offs, snapshots, withdrawn)
    return dict([*rescaled, *_correct_rows(entry, actions, snapshots), *children])


def _correct_rows(
    entry: Entry, actions: Sequence[tuple[Fact, int]], snapshots: Sequence[SnapshotRecorded]
) -> Iterator[tuple[str, str]]:
    """Divide a row's count by each action from before its snapshot. A withdrawn one has the power -1."""
    inputs = entry.drafted
    defined_on = {name: each.day for each in snapshots for name in each.defined}
    factors: dict[str, Fraction] = defaultdict(lambda: Fraction(1))
    for fact, power in actions:
        day = defined_on.get(fact.security)
        if day and fact.own_date <= day and not is_in_the_closes(fact, inputs.back_adjusted):
            factors[fact.security] *= fact.multiplier**power
    for name, factor in sorted(factors.items()):
        row = inputs.securities.get(name) if factor != 1 else None
        # An undo that brings back the earlier row has done this already.
        if row is None or (entry.totals.undoes and row != entry.inputs.securities.get(name)):
            continue
        shares = max(round(row.shares / factor), 1)
        entry.add(streams.SECURITIES, attrs.evolve(row, shares=shares))
        if row.universes:
            entry.affects(None)
        else:
            entry.rereads(date.min)
        words = (
            f"{name}'s count came from the snapshot of {defined_on[name]}, which allows for every action up "
            f"to then. So its shares before the first go from {row.shares:,} to {shares:,}."
        )
        yield name, words


def _rescale_share_changes(
    entry: Entry,
    actions: Sequence[Fact],
    snapshots: Sequence[SnapshotRecorded],
    added: Sequence[Fact],
    withdrawn: set[str],
) -> Iterator[tuple[str, str]]:
    """Work out again each snapshot's count from an action's eve on, unless an operator has changed it."""
    known, directory = entry.known, entry.known.directory
    before = FactsBySecurity(known, known.securities(), directory)
    after = FactsBySecurity(known, known.securities(), directory).with_drafted(added, withdrawn)
    since: dict[str, date] = {}
    for action in actions:
        if security := directory.subject_of(action, action.security):
            since[security] = min(action.day, since.get(security, date.max))
    for security, first in sorted(since.items()):
        given = {each.day: each.figures.get("shares", {}).get(security) for each in snapshots}
        for fact in before.about(security):
            if not (isinstance(fact, ShareChange) and is_from_a_snapshot(fact)) or fact.id in withdrawn:
                continue
            if fact.announced and fact.day >= first and isinstance(count := given.get(fact.announced), int):
                close = index_days.on_or_before(fact.announced)
                was, now = (
                    count_at_next_open(count, each.figures(security, close)) for each in (before, after)
                )
                if fact.shares == was != now:
                    entry.withdraw(fact, "its count must allow for an action")
                    entry.add_fact(attrs.evolve(fact, shares=now))
                    words = (
                        f"{security}'s count in the snapshot of {fact.announced} is {count:,}. With the "
                        f"actions on record that makes {now:,} on {fact.day}, so {fact.id} is corrected."
                    )
                    yield security, words
