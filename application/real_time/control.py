"""`hold`, `release` and `indicative`: instructions that a running feed reads before each beat."""

from __future__ import annotations

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError
from groundrules.domain.events.real_time import (
    HELD,
    IndexHeld,
    IndexReleased,
    IndicativeDeclared,
    IndicativeEnded,
    Instructed,
)
from groundrules.domain.real_time.valuation import Instructions
from groundrules.projections.index_state import real_time_values
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from groundrules.storage.envelope import encode
from ..journal.retry import retrying

_MOST_NAMED = 4


@attrs.frozen
class Instruction:
    """What `hold`, `release` or `indicative` recorded."""

    index: str
    """The index or series that was named."""
    action: str
    reason: str
    indices: tuple[str, ...]
    """Those for which an event was recorded. The others already stood as asked."""
    still_indicative: tuple[str, ...] = ()
    """A release ends a hold first, and one with another reason ends the indicative status."""

    def __str__(self) -> str:
        if not self.indices and self.still_indicative:
            return "That release is on record. To end the indicative status too, give a reason of its own."
        if not self.indices:
            state = {"hold": "already held", "indicative": "already indicative"}
            return (
                f"Nothing to record: {self.index} is {state.get(self.action, 'neither held nor indicative')}."
            )
        done = {"hold": "Held", "release": "Released", "indicative": "Declared indicative"}[self.action]
        words = f"{done} from the next beat: {self._named(self.indices)}."
        if self.still_indicative:
            words += f" Indicative until released again: {self._named(self.still_indicative)}."
        return words

    def _named(self, indices: tuple[str, ...]) -> str:
        return (
            ", ".join(indices) if len(indices) <= _MOST_NAMED else f"{len(indices)} indices of {self.index}"
        )


def instruct(model: ReadModel, action: str, index: str, reason: str, *, by: str) -> Instruction:
    """Record an operator's instruction: `action` is `hold`, `release` or `indicative`."""
    return retrying(lambda: _instruct(model, action, index, reason, by))


def _instruct(model: ReadModel, action: str, index: str, reason: str, by: str) -> Instruction:
    store = model.store
    heads = {real_time_values.INSTRUCTIONS: store.head(real_time_values.INSTRUCTIONS)}
    known, earlier = KnownLedger(model), real_time_values.instructions_after(store)
    standing, latest = Instructions(earlier), {event.index: event for event in earlier}
    named = known.expand([index])
    family = known.indices[named[0]].family
    kind: type[Instructed]
    is_repeated = False
    if action == "release":
        held = standing.held | _held_by_limit(known, family, standing)
        kind, among = (IndexReleased, held) if held & set(named) else (IndicativeEnded, standing.indicative)
        # A release that is sent twice must not go on to end the indicative status too.
        is_repeated = kind is IndicativeEnded and any(
            latest.get(each) == IndexReleased(index=each, reason=reason) for each in named
        )
        changed = [each for each in named if each in among and not is_repeated]
    elif known.rulebook(family).real_time is None:
        raise InputError(f"{index} is published only at the close, so it has no real-time status to change.")
    else:
        kind = IndexHeld if action == "hold" else IndicativeDeclared
        among = standing.held if action == "hold" else standing.indicative
        changed = [each for each in named if each not in among]
    pending = [(real_time_values.INSTRUCTIONS, encode(kind(index=each, reason=reason))) for each in changed]
    store.commit(pending, heads, by=by, entry=store.head(streams.JOURNAL).version)
    still = [each for each in named if each in standing.indicative and (kind is IndexReleased or is_repeated)]
    return Instruction(index, action, reason, tuple(changed), tuple(still))


def _held_by_limit(known: KnownLedger, family: str, standing: Instructions) -> set[str]:
    """The indices that their operating limit held at the last beat, and that nobody has released since."""
    closed = known.last_day(family)
    beat = real_time_values.last_beat(known, family, index_days.shift(closed, 1)) if closed else None
    if beat is None:
        return set()
    return {
        index
        for index, _, status in beat[1].values
        if status == HELD and standing.released.get(index, 0) <= beat[1].instructions
    }
