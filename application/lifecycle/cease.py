"""`cease`: end an index at a close. Its history stays."""

from __future__ import annotations

from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError
from groundrules.domain.events.recorded import Cessation
from groundrules.domain.messages import Message, call
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.read_model.database import ReadModel
from ..journal.entry import Entry
from ..journal.retry import retrying
from .mandates import launch_of, require_a_close


@attrs.frozen
class Ceasing:
    """What `cease` recorded."""

    index: str
    date: date
    """Its last close."""
    indices: tuple[str, ...]
    """Every index that ends with it."""
    summary: str
    warnings: tuple[str, ...] = ()
    entry: int | None = None
    """The journal entry, unless nothing was recorded."""
    proposal: str = attrs.field(default="", metadata={"internal": True})
    """The summary as a preview gives it."""


def cease(model: ReadModel, index: str, on: date, reason: str, *, by: str) -> Ceasing:
    """Record the end of a launch, as a fact that `cancel` withdraws."""

    def attempt() -> Ceasing:
        entry, result = draft_cease(model, index, on, reason)
        number = entry.commit(by)
        return attrs.evolve(result, entry=number, warnings=(*result.warnings, *entry.warnings))

    result = retrying(attempt)
    model.follow()
    return result


def draft_cease(model: ReadModel, index: str, on: date, reason: str) -> tuple[Entry, Ceasing]:
    """The entry that would end a launch, not yet committed."""
    require_a_close(on, "Cease")
    entry, cessation = Entry(model), Cessation.of(index, on, reason)
    family, day = cessation.index, cessation.last_day
    launched = launch_of(entry.inputs, family, "ceases")
    indices = tuple(index for index in entry.known.indices if family_of(index) == family)
    if day < launched.day:
        withdraw = call("cancel", event_id=f"launch:{family}", reason="launched in error")
        raise InputError(
            Message(f"{family} was launched on {launched.day}, after {day}. To withdraw it: ", withdraw)
        )
    for earlier in (fact for fact in entry.inputs.cessations if fact.index == family):
        if earlier.last_day != day:
            withdraw = call("cancel", event_id=earlier.id, reason="another day")
            raise InputError(
                Message(f"{family} ceases on {earlier.last_day} already. To move that, first: ", withdraw)
            )
        summary = f"{family} ceases at the close of {day} already."
        return entry, Ceasing(family, day, indices, summary, proposal=summary)
    warnings = [
        f"The amendment {fact.id} comes after that, and will do nothing."
        for fact in entry.inputs.amendments
        if fact.index == family and fact.day > day
    ]
    if (opened := entry.known.last_day(family, "open")) and opened > day:
        words = f"{family} is published from {index_days.shift(day, 1)} to {opened}. To withdraw those days: "
        warnings.append(Message(words, call("publish", family, restate=...)))
    entry.add_fact(cessation)
    entry.finish("cease", f"{family} ends at the close of {day}", cessation.reason)
    summary = f"Recorded the end of {family} at the close of {day}, as {cessation.id}. Its history stays."
    proposal = f"Would end {family} at the close of {day}. Its history would stay."
    return entry, Ceasing(family, day, indices, summary, tuple(warnings), proposal=proposal)
