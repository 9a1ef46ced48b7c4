"""Withdraws a security that a snapshot listed as new, when a rename shows it to be one on record.

A company may change its ticker, its name and its count at once, and the snapshot then cannot tell. Left
beside the renamed security, the new one would hold the same company twice, at a price that never moves.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from groundrules.domain.errors import Place
from groundrules.domain.events.recorded import SecurityWithdrawn
from groundrules.domain.facts import Rename
from groundrules.domain.wording import listed
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.directory import Directory
from groundrules.storage import streams
from ...journal.entry import Entry
from ...journal.snapshot_facts import is_from_a_snapshot
from ..remarks import Remarks
from .vendor_lists import snapshots_on_record


def withdraw_relisted(entry: Entry, directory: Directory, remarks: Remarks) -> bool:
    """Withdraw each such security with its snapshots' facts, and say so. Gives whether there was any."""
    renames = list(_renames_onto_live_securities(entry, directory))
    listed_later = {name for each in snapshots_on_record(entry) for name in each.defined} if renames else ()
    found = False
    for rename in renames:
        name = str(rename.ticker)
        # One from the first snapshot has universes of its own, and was there beside the renamed security.
        if name not in listed_later or entry.inputs.securities[name].universes:
            continue
        facts = [fact for _, fact in queries.facts_naming(entry.known, [name])]
        if others := [fact.id for fact in facts if not is_from_a_snapshot(fact) and fact.day < rename.day]:
            fault = f"{name} is listed as a security of its own, with {listed(others)}. Cancel those first."
            remarks.refuse(Place(), "ticker", fault)
            continue
        reason = f"it is {rename.security}, by {rename.id}"
        for fact in filter(is_from_a_snapshot, facts):
            entry.withdraw(fact, reason)
        entry.add(streams.SECURITIES, SecurityWithdrawn(security=name, reason=reason))
        entry.rereads(date.min)
        remarks.changes.append(
            f"{name}, which a snapshot listed as new, is withdrawn: it is {rename.security}."
        )
        found = True
    return found


def _renames_onto_live_securities(entry: Entry, directory: Directory) -> Iterator[Rename]:
    """The entry's renames to the id of another security that neither ends nor takes a new ticker."""
    for fact in entry.events.rows:
        if isinstance(fact, Rename) and (name := fact.ticker) and name != fact.security:
            is_live = name not in directory.ended and directory.value(name, "ticker") == name
            if is_live and name in entry.known.securities():
                yield fact
