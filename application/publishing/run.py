"""`run` and `publish`: calculate new days, after making sure that the published ones still stand."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any

import attrs

from groundrules.domain.errors import InputError, NotFoundError, nearest
from groundrules.domain.event import Event
from groundrules.domain.events.recorded import LaunchWithdrawn
from groundrules.domain.messages import Message, call
from groundrules.domain.rulebook.groups import Groups, family_of
from groundrules.projections.index_state.caveats import Caveats
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from ..calculation.replay import Progress
from ..calculation.sharing import EVENTS_WORTH_A_WORKER, Jobs, in_shard, shared_out
from .bulletins import record_bulletins
from .editions import draft_new_edition, on_old_edition, record_new_edition
from .family_run import Remedy
from .holds import doubt_warnings
from .results import RunResult, gathered, raise_if_held
from .runner import Terms, calculate

__all__ = ["Progress", "RunResult", "families_named", "publish", "run", "trial"]
_DAYS_WORTH_A_WORKER = 365
"""With less than a year to calculate, a second process saves about as much time as it takes to start."""


def families_named(inputs: Inputs, names: Iterable[str]) -> list[str]:
    """The launches behind these index ids; for none, all. A series is always calculated whole."""
    for name in (names := list(names)):
        family = family_of(name)
        rulebooks = [fact.rulebook for fact in inputs.amendments if fact.index == family]
        rulebooks += [inputs.launches[family].rulebook] if family in inputs.launches else []
        ids = [index.id for rulebook in rulebooks for index in Groups(rulebook).published(family)]
        if name not in inputs.launches and name not in ids:
            hint = nearest(name, ids or inputs.launches) or Message(
                " To list those that are: ", call("indices")
            )
            raise NotFoundError(Message(f"No index {name} is launched.", hint))
    if not inputs.launches:
        raise NotFoundError(
            Message("No index is launched. Start one: ", call("launch", rulebook="all-cap", on=...))
        )
    return sorted({family_of(name) for name in names} or inputs.launches)


def publish(
    model: ReadModel,
    names: Sequence[str] = (),
    *,
    restate: str | None = None,
    forward: str | None = None,
    shard: str | None = None,
    jobs: Jobs | None = None,
    progress: Progress | None = None,
    verb: str = "publish",
    **fields: Any,
) -> RunResult:
    """Publish each launch up to the day before its first hold. The result names the holds.

    The other arguments are the fields of `Terms`.
    """
    if restate is not None and forward is not None:
        raise InputError("Wrong days are either restated or corrected forward. Give a reason for only one.")
    reason = restate or forward
    remedy = Remedy(reason, is_forward=restate is None) if reason else None
    terms = Terms(remedy=remedy, verb=verb, **fields)
    inputs = Inputs(model.store)
    withdrawn = in_shard([] if names else _withdrawn_launches(inputs), shard)
    # The subscribers of a ledger's only launch must hear of its withdrawal too.
    only_withdrawn = withdrawn and not inputs.launches and terms.verb == "publish"
    families = [] if only_withdrawn else in_shard(families_named(inputs, names), shard)
    told: list[str] = []
    last = min(inputs.last_priced_day or date.min, terms.through or date.max)
    if terms.checked and on_old_edition(inputs, families):
        if terms.dry_run:
            entry, told = draft_new_edition(model, families, last)
            terms = attrs.evolve(terms, draft=list(entry.events))
        else:
            told = record_new_edition(model, families, last, by=terms.by)
    count = 1 if jobs is None else jobs.count
    if jobs is not None and jobs.has_spare_core and _is_long(model, families, last):
        count = 2
    if jobs is None or len(shares := shared_out(inputs, families, count)) < 2:
        result = _calculate_share(model, families, terms, progress)
    else:
        with jobs.started(_calculate_share, [(share, terms) for share in shares[1:]]) as others:
            parts = [_calculate_share(model, shares[0], terms, progress), *others]
        result = gathered(parts, dry_run=terms.dry_run)
    if terms.checked and not terms.dry_run:
        held = {family for hold in result.holds for family in hold.families}
        record_bulletins(model, [*families, *withdrawn], by=terms.by, unrevised=held)
    _mark_doubts(KnownLedger(model), result)
    result.withdrawn = tuple(withdrawn)
    result.warnings[:0] = [*told, *doubt_warnings(result.doubts)]
    return result


def run(model: ReadModel, names: Sequence[str] = (), **terms: Any) -> RunResult:
    """Publish as `publish` does, on the same terms, and then raise an error if any launch is held."""
    result = publish(model, names, verb="run", **terms)
    raise_if_held(result)
    return result


def trial(
    model: ReadModel, families: Sequence[str], through: date | None, draft: Sequence[tuple[str, Event]] = ()
) -> RunResult:
    """What a run would restate, or be stopped by, if a draft were recorded. It writes nothing."""
    return calculate(model, families, Terms(through=through, dry_run=True, checked=False, draft=draft))


def _mark_doubts(known: KnownLedger, result: RunResult) -> None:
    """Mark each outcome's level with the findings that this run, or an earlier one, went past."""
    days = [row.through for row in result.outcomes if row.through and not row.first_day]
    earlier = Caveats(known, [row.index for row in result.outcomes], min(days), max(days)) if days else None
    for place, row in enumerate(result.outcomes):
        ids = [hold.id for hold in result.doubts if hold.date == row.through and row.index in hold.indices]
        if earlier and row.through and not row.first_day:
            ids += earlier.findings(row.index, row.through)
        if ids:
            result.outcomes[place] = attrs.evolve(row, doubts=";".join(sorted(set(ids))))


def _withdrawn_launches(inputs: Inputs) -> list[str]:
    withdrawn = {event.family for event in inputs.of_class(streams.LAUNCHES, LaunchWithdrawn)}
    return sorted(withdrawn - inputs.launches.keys())


def _calculate_share(
    model: ReadModel, families: Sequence[str], terms: Terms, progress: Progress | None = None
) -> RunResult:
    result = calculate(model, families, terms, progress)
    # Or the next question would have to follow the whole run first.
    model.follow()
    return result


def _is_long(model: ReadModel, families: Sequence[str], last: date) -> bool:
    """Whether several launches have more than a year to go until `last`, on a large market."""
    if len(families) < 2 or model.store.last_notification() < EVENTS_WORTH_A_WORKER:
        return False
    known = KnownLedger(model)
    return (
        sum((last - (known.last_day(family) or last)).days > _DAYS_WORTH_A_WORKER for family in families) > 1
    )
