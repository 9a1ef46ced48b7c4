"""`amend`: move a running index to another rulebook."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from datetime import date
from functools import partial
from typing import Any

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError
from groundrules.domain.events.recorded import Amendment
from groundrules.domain.messages import Message, call
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.wording import printable
from groundrules.projections.audit.provenance import coming_review
from groundrules.projections.index_state.moments import moment_of
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.database import ReadModel
from ..calculation.replay import last_days
from ..calculation.workable import require_known_fields
from ..journal.entry import Entry
from ..journal.retry import retrying
from .mandates import is_repeat, launch_of


@attrs.frozen
class Amended:
    """What `amend` recorded."""

    id: str
    """The amendment's id, which `cancel` takes."""
    index: str
    rulebook: str
    """The id of the new rulebook."""
    effective: date
    summary: str = attrs.field(eq=False)
    warnings: list[str] = attrs.field(factory=list, eq=False)
    entry: int | None = attrs.field(default=None, eq=False)
    """The journal entry, unless it was on record already."""


def amend(
    model: ReadModel,
    index: str,
    rulebook: Rulebook,
    on: date,
    reason: str,
    *,
    by: str,
    review: bool | None = None,
) -> Amended:
    """Record a move to another rulebook, as a fact that a run applies and `cancel` withdraws."""

    def attempt() -> Amended:
        entry, result = draft_amend(model, index, rulebook, on, reason, review)
        number = entry.commit(by)
        return attrs.evolve(result, entry=number, warnings=[*result.warnings, *entry.warnings])

    result = retrying(attempt)
    model.follow()
    return result


def draft_amend(
    model: ReadModel, index: str, rulebook: Rulebook, on: date, reason: str, review: bool | None
) -> tuple[Entry, Amended]:
    """The entry that would amend a launch, not yet committed. It is empty if the same is on record."""
    entry, day = Entry(model), index_days.on_or_after(on)
    amendment = Amendment(
        id=f"{index}-amendment-{day}",
        effective=day,
        index=index,
        rulebook=rulebook,
        reason=reason,
        review=review,
        renames=True,
    )
    _require_possible(entry, amendment)
    earlier_rules = entry.inputs.rulebook_on(index, index_days.shift(day, -1))
    followed = "its amended rulebook" if rulebook.id == earlier_rules.id else rulebook.id
    summary = f"{index} follows {followed} from the open of {day}. The event's id is {amendment.id}."
    result = Amended(amendment.id, index, rulebook.id, day, summary)
    if earlier := queries.fact_with_id(entry.known, amendment.id):
        if not (isinstance(earlier, Amendment) and is_repeat(amendment, earlier)):
            withdraw = call("cancel", event_id=amendment.id, reason=...)
            raise InputError(Message(f"{index} has another amendment on {day}. Cancel it first: ", withdraw))
        return entry, result
    entry.add_fact(amendment)
    entry.finish("amend", f"{index} to {rulebook.id} on {day}", reason)
    result.warnings.extend(_weights_warnings(entry, amendment))
    result.warnings.extend(_side_effects(entry, amendment, earlier_rules))
    if day <= (opened := entry.known.last_day(index, "open") or date.min):
        words = f"{index} is published up to {opened}, so it is held until those days are restated: "
        result.warnings.append(Message(words, call("publish", index, restate=...)))
    return entry, result


def changed_rules(old: Mapping[str, Any], new: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """A sentence for each key that differs between two rulebooks, which are given as plain data."""
    for key in {**old, **new}:
        was, now = old.get(key), new.get(key)
        if isinstance(was, dict) and isinstance(now, dict):
            yield from changed_rules(was, now, f"{prefix}{key}.")
        elif was != now:
            yield printable(f"The rule {prefix}{key} {_change_in_words(was, now)}.")


def _change_in_words(was: Any, now: Any) -> str:
    """A list may be long, so only what it gains and loses is told, unless its order is all that changes."""
    as_typed = partial(json.dumps, ensure_ascii=False)
    if isinstance(was, list | tuple) and isinstance(now, list | tuple):
        gained, lost = [each for each in now if each not in was], [each for each in was if each not in now]
        if changes := [
            f"{verb} {as_typed(its)}" for verb, its in (("gains", gained), ("loses", lost)) if its
        ]:
            return " and ".join(changes)
    return f"goes from {as_typed(was)} to {as_typed(now)}"


def _require_possible(entry: Entry, amendment: Amendment) -> None:
    index, day, rulebook = amendment.index, amendment.day, amendment.rulebook
    launched = launch_of(entry.inputs, index, "is amended")
    require_known_fields(entry.inputs, rulebook)
    if day <= launched.day:
        raise InputError(f"{index} was launched on {launched.day}. Amend it from a later day.")
    if day > (last := last_days(entry.inputs).get(index, day)):
        raise InputError(f"{index} ceases on {last}, so it has no open on {day}.")
    if (launched.rulebook.publish == "groups") != (rulebook.publish == "groups"):
        raise InputError(
            f"Only one of {index} and {rulebook.id} has an index of all its groups together, so no level "
            "could carry over. Launch it as an index of its own."
        )


def _side_effects(entry: Entry, amendment: Amendment, earlier_rules: Rulebook) -> Iterator[str]:
    """Warn of what the author of an amendment may not expect."""
    index, rulebook, known = amendment.index, amendment.rulebook, entry.known
    currency = entry.inputs.launches[index].currency
    if rulebook.currency not in (currency, earlier_rules.currency):
        yield f"{index} stays in {currency}. An amendment does not change an index's currency."
    if amendment.holds_a_review(earlier_rules) and (last := known.last_day(index)) is not None:
        # A series may publish only its groups, and any of its indices has the same moments.
        index_id = known.expand([index])[0]
        announced = coming_review(known, index, moment_of(known, index_id, last))
        if announced and not announced.indicative and announced.day < amendment.day < announced.effective:
            yield f"This cancels the review that is announced for {announced.effective}."


def _weights_warnings(entry: Entry, amendment: Amendment) -> Iterator[str]:
    """Warn if an index moves to supplied weights, and has no table of weights for that very day."""
    index, day = amendment.index, amendment.day
    was_supplied = entry.inputs.rulebook_on(index, day).weighting.is_supplied
    if amendment.rulebook.weighting.is_supplied and not was_supplied:
        tables = (fact for _, fact in entry.known.facts("kind = 'weights' and date <= :day", day=str(day)))
        latest = max((fact.day for fact in tables if getattr(fact, "index", None) == index), default=None)
        if latest is None:
            yield f"No weights of {index} are on record by {day}. It stops on that day unless some are."
        elif latest < day:
            yield f"{index} will go back to its weights of {latest}, unless later ones are recorded by {day}."
