"""Keeps a count that a snapshot gave from being multiplied again by an action from before that snapshot.

A security's row describes it before every fact, but a snapshot describes it on its own day. So when such an
action is recorded or withdrawn, the row's count moves the other way, and that day's count stays the vendor's.
"""

from __future__ import annotations

from collections import defaultdict
from datetime import date
from fractions import Fraction

import attrs

from groundrules.domain.events.feeds import SnapshotRecorded
from groundrules.domain.events.recorded import FactWithdrawn
from groundrules.domain.facts import Fact
from groundrules.projections.read_model import queries
from groundrules.storage import streams
from ..calculation.inputs import is_in_the_closes
from ..journal.entry import Entry
from .vendor_lists import snapshots_on_record


def put_counts_before_actions(entry: Entry) -> dict[str, str]:
    """Correct the rows that the entry's facts would spoil. Gives a sentence for each, by security."""
    rows = entry.events.rows
    drafted = [event for event in rows if isinstance(event, SnapshotRecorded)]
    if not drafted and not entry.store.head(streams.SNAPSHOTS).version:
        return {}
    withdrawn = queries.facts_with_ids(entry.known, [each.id for each in rows if type(each) is FactWithdrawn])
    new = {name for snapshot in drafted for name in snapshot.defined}
    changes = [(fact, 1) for fact in rows if isinstance(fact, Fact)]
    changes += [(fact, 1) for _, fact in queries.facts_naming(entry.known, new)]
    changes += [(fact, -1) for fact in withdrawn.values()]
    changes = [(fact, power) for fact, power in changes if fact.multiplier != 1]
    if not changes:
        return {}
    inputs = entry.drafted
    defined_on = {name: each.day for each in (*snapshots_on_record(entry), *drafted) for name in each.defined}
    factors: dict[str, Fraction] = defaultdict(lambda: Fraction(1))
    for fact, power in changes:
        day = defined_on.get(fact.security)
        if day and fact.own_date <= day and not is_in_the_closes(fact, inputs.back_adjusted):
            factors[fact.security] *= fact.multiplier**power
    said = {}
    for name, factor in sorted(factors.items()):
        if factor != 1 and (row := inputs.securities.get(name)):
            shares = max(round(row.shares / factor), 1)
            entry.add(streams.SECURITIES, attrs.evolve(row, shares=shares))
            if row.universes:
                entry.affects(None)
            else:
                entry.rereads(date.min)
            said[name] = (
                f"{name}'s count came from the snapshot of {defined_on[name]}, which allows for every "
                f"action up to then. So its shares before the first go from {row.shares:,} to {shares:,}."
            )
    return said
