"""Keeps what a snapshot said of a new line, when a spin-off that is recorded later makes it a child.

A child starts with the shares that holders receive, and with its parent's float and classification, whatever
its row says. The vendor's figures would then be lost until it changed them. So they become facts, just as if
the spin-off had been on record when the snapshot came.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from groundrules.domain.errors import Place
from groundrules.domain.events.feeds import SnapshotRecorded
from groundrules.domain.facts import Fact, SpinOff
from groundrules.domain.wording import listed
from groundrules.projections.read_model import journal, queries
from ...journal.batch import SnapshotRow
from ...journal.entry import Entry
from .changes import FigureComparison
from .true_figures import CLASSIFYING_FIELDS, WEIGHTING_FIELDS, FactsBySecurity
from .vendor_lists import VendorList

_INHERITED = ("shares", *WEIGHTING_FIELDS, *CLASSIFYING_FIELDS)


def keep_childrens_figures(
    entry: Entry,
    spin_offs: Sequence[SpinOff],
    snapshots: Sequence[SnapshotRecorded],
    withdrawn: Collection[str],
) -> Iterator[tuple[str, str]]:
    """Add those facts to the entry. Gives each child that needed any, with a sentence that says so."""
    defining = {name: snapshot for snapshot in snapshots for name in snapshot.defined}
    for spin_off in spin_offs:
        child, snapshot = spin_off.child, defining.get(spin_off.child)
        if snapshot is None or snapshot.day < spin_off.day:
            continue
        known, events = entry.known, entry.events.rows
        directory = known.directory.after(events)
        # Without its row, its figures are those that the spin-off gives it.
        others = {name: row for name, row in entry.drafted.securities.items() if name != child}
        drafted = [event for event in events if isinstance(event, Fact)]
        facts = FactsBySecurity(known, others, directory).with_drafted(drafted, withdrawn)
        figures = snapshot.figures
        given = {field: figures[field][child] for field in _INHERITED if child in figures.get(field, ())}
        comparison = FigureComparison(snapshot.day, VendorList(), facts, directory)
        changes = dict(comparison.facts(child, SnapshotRow(Place(), child, given)))
        # An operator who has corrected or cancelled one of them has had the last word.
        ids = [fact.id for fact in changes.values()]
        settled = {*queries.ids_standing(known, ids), *journal.cancellations(known)}
        if new := {field: fact for field, fact in changes.items() if fact.id not in settled}:
            entry.add_facts(list(new.values()))
            words = (
                f"The snapshot of {snapshot.day} and the spin-off differ on {child}'s {listed(list(new))}. "
                "The snapshot's figures are recorded as facts of the index day after it."
            )
            yield child, words
