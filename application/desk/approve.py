"""`approve`: a second person's agreement to journal entries that were made under four eyes."""

from __future__ import annotations

from collections.abc import Sequence
from unicodedata import normalize

import attrs

from groundrules.domain.errors import InputError
from groundrules.domain.events.desk import EntriesApproved
from groundrules.domain.messages import Message, call
from groundrules.domain.wording import listed
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.journal import JournalEntry, entry_numbered
from groundrules.storage import streams
from ..journal.entry import Entry
from ..journal.retry import retrying


@attrs.frozen
class Approval:
    """What `approve` did. `entry` is the approval's own number in the journal, if anything was new."""

    entries: tuple[int, ...]
    """Those that were not approved before."""
    summary: str
    entry: int | None = None


def approve(model: ReadModel, entries: Sequence[int], *, by: str) -> Approval:
    """Approve all of the entries or none."""
    if not entries:
        raise InputError(Message("Name the entries to approve. To see those that wait: ", call("controls")))

    def attempt() -> Approval:
        entry = Entry(model)
        asked = [entry_numbered(entry.known, number) for number in sorted(set(entries))]
        new = tuple(each.entry for each in asked if _awaits(each, by))
        others = "".join(
            f" Entry {each.entry} {'was approved already' if each.approved_by else 'needs no approval'}."
            for each in asked
            if each.entry not in new
        )
        if not new:
            return Approval((), f"Nothing new.{others}")
        entry.add(streams.DESK, EntriesApproved(entries=new))
        summary = f"Approved {'entry' if len(new) == 1 else 'entries'} {listed(list(map(str, new)))}."
        entry.finish("approve", summary, needs_approval=False)
        return Approval(new, summary + others, entry.commit(by))

    result = retrying(attempt)
    model.follow()
    return result


def _awaits(entry: JournalEntry, approver: str) -> bool:
    """False if it needs no approval, or has it. One that this person may not approve is refused."""
    if _person(entry.by) == _person(approver):
        raise InputError(f"{entry.by} made entry {entry.entry}, so somebody else must approve it.")
    waits = entry.needs_approval and entry.approved_by is None
    if waits and entry.undone_by is not None:
        raise InputError(
            f"Entry {entry.entry} was undone by entry {entry.undone_by}, which waits in its place."
        )
    return waits


def _person(author: str) -> str:
    """An author's name, whatever its case and spacing."""
    return " ".join(normalize("NFKC", author).casefold().split())
