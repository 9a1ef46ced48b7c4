"""Moves launches off an old edition of the rules before any new day is calculated under it.

Edition 1 gives wrong levels for some combinations of facts. Its published days must still verify, so the
move is an ordinary amendment, effective on the first day that has not been opened.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.recorded import Amendment
from groundrules.domain.rulebook.editions import NEWEST
from groundrules.domain.wording import listed
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from ..calculation.inputs import Inputs
from ..calculation.replay import last_days
from ..journal.entry import Entry
from ..journal.retry import retrying

REASON = f"New days follow edition {NEWEST} of the calculation rules. The rulebook is otherwise unchanged"


def on_old_edition(inputs: Inputs, families: Iterable[str]) -> list[str]:
    """Those of the launches that follow, or once followed, an old edition."""
    old = {name for name, launch in inputs.launches.items() if launch.rulebook.edition < NEWEST}
    old |= {fact.index for fact in inputs.amendments if fact.rulebook.edition < NEWEST}
    return [family for family in families if family in old]


def edition_amendments(
    known: KnownLedger, inputs: Inputs, families: Iterable[str], through: date
) -> Iterator[Amendment]:
    """The amendments that these launches need before any new day up to `through` is calculated."""
    for family in on_old_edition(inputs, families):
        opened = max(known.last_day(family, "open") or date.min, inputs.launches[family].day)
        day = index_days.shift(opened, 1)
        if day > min(through, last_days(inputs).get(family, date.max)):
            continue
        pending = [fact for fact in inputs.amendments if fact.index == family and fact.day >= day]
        for fact in pending:
            if fact.rulebook.edition < NEWEST:
                yield attrs.evolve(fact, rulebook=attrs.evolve(fact.rulebook, edition=NEWEST))
        in_force = inputs.rulebook_on(family, day)
        if in_force.edition < NEWEST and all(fact.day > day for fact in pending):
            yield Amendment(
                id=f"{family}-amendment-{day}",
                effective=day,
                index=family,
                rulebook=attrs.evolve(in_force, edition=NEWEST),
                reason=REASON,
            )


def draft_new_edition(model: ReadModel, families: Iterable[str], through: date) -> tuple[Entry, list[str]]:
    """The entry that would move the launches on, not yet committed, and a sentence that says so."""
    entry = Entry(model)
    amendments = list(edition_amendments(entry.known, entry.inputs, families, through))
    if not amendments:
        return entry, []
    for amendment in amendments:
        entry.add_fact(amendment)
    moved = listed(sorted({amendment.index for amendment in amendments}))
    # Nobody chose it, so there is nothing for a second person to judge.
    entry.finish("amend", f"{moved} to edition {NEWEST}", REASON, needs_approval=False)
    first = min(amendment.day for amendment in amendments)
    return entry, [
        f"From {first}, an amendment moves {moved} to edition {NEWEST} of the calculation rules, because "
        "edition 1 can give wrong levels. Published days stand, and subscribers get a notice."
    ]


def record_new_edition(model: ReadModel, families: Iterable[str], through: date, *, by: str) -> list[str]:
    """Record the amendments that the launches need, if any, and give a sentence that says so."""

    def attempt() -> list[str]:
        entry, told = draft_new_edition(model, families, through)
        entry.commit(by)
        return told

    return retrying(attempt)
