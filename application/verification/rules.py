"""Run the rules again from nothing, and compare every decision with the one on record."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from datetime import date
from typing import Any, NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.event import Event
from groundrules.domain.events.decisions import DayClosed, Decision, Warned
from groundrules.domain.index.aggregate import IndexAggregate
from groundrules.domain.market.markets import Markets
from groundrules.storage import streams
from groundrules.storage.codec import to_builtins
from groundrules.storage.envelope import encode
from groundrules.storage.store import Store
from ..calculation.inputs import Inputs
from ..calculation.published_days import StoredPhase, agrees_with_correction, fingerprint_of, published
from ..calculation.replay import Replay
from .checkpoints import CheckpointComparison
from .log import JournalSummary, PublishedSpan, StoredCorrection

# Forged inputs have passed none of the checks that `record` makes, so they can upset the rules in any way.
FORGED_INPUT_ERRORS = (
    ArithmeticError,
    AssertionError,
    AttributeError,
    LookupError,
    StopIteration,
    TypeError,
    ValueError,
)


class Fault(NamedTuple):
    stream: str
    version: int
    words: str


class RuleChecker:
    """Compares published spans with the rules. Spans whose inputs agree on all their days share a replay."""

    def __init__(
        self,
        store: Store,
        journal: JournalSummary,
        checkpoints: CheckpointComparison,
        sealed: Mapping[str, int],
        tell: Callable[[float], None],
    ) -> None:
        """`sealed` has the version of each stream that a seal vouches for. `tell` hears the share done."""
        self._sealed = sealed
        self._store, self._journal, self._checkpoints, self._tell = store, journal, checkpoints, tell
        self._branches: dict[date, list[list[PublishedSpan]]] = defaultdict(list)
        self.unconfirmed: set[tuple[str, date]] = set()
        """Families and days whose evidence or warnings differ, as later inputs may have made them."""
        self.under_other_rules: set[tuple[str, date]] = set()
        """Families and days that differ but are sealed, and are superseded or have the same figures."""

    def faults(self, standing: Sequence[PublishedSpan], superseded: Sequence[PublishedSpan]) -> list[Fault]:
        """The first fault of each span."""
        groups = list(self._groups(standing))
        for group in self._groups(superseded):
            newest = groups[0][0].entry if groups else group[0].entry
            ends = (min(span.superseded_from, span.last_day) for span in group)
            parts_on = min(self._journal.differs_from(group[0].entry, newest), *ends)
            self._branches[index_days.shift(max(parts_on, index_days.EARLIEST), -1)].append(group)
        faults: list[Fault] = []
        for group in groups:
            faults += self._compare(self._from_nothing(group), group, is_trunk=group is groups[0])
        for group in (group for waiting in self._branches.values() for group in waiting):
            faults += self._compare(self._from_nothing(group), group)
        return faults

    def _groups(self, spans: Sequence[PublishedSpan]) -> Iterator[list[PublishedSpan]]:
        """The spans that can share a replay, each group led by the one with the latest inputs."""
        left = sorted((span for span in spans if span.phases), key=lambda span: -span.entry)
        while left:
            differs = {
                entry: self._journal.differs_from(entry, left[0].entry) for entry in {s.entry for s in left}
            }
            yield [span for span in left if span.last_day < differs[span.entry]]
            left = [span for span in left if span.last_day >= differs[span.entry]]

    def _from_nothing(self, group: Sequence[PublishedSpan]) -> Replay:
        return Replay(
            Inputs(self._store, group[0].entry), {span.family for span in group}, None, isolate=True
        )

    def _compare(
        self, replay: Replay, group: Sequence[PublishedSpan], *, is_trunk: bool = False
    ) -> list[Fault]:
        faults: list[Fault] = []
        first, last = replay.closed, max(span.last_day for span in group)
        places = {id(span): span.phases_before(replay.next_day) for span in group}
        waiting, day = list(group), replay.next_day
        while waiting:
            for closing in (False, True):
                try:
                    made = replay.close() if closing else replay.open()
                except FORGED_INPUT_ERRORS as error:
                    return faults + [_stopped(span, places[id(span)], day, error) for span in waiting]
                for span in waiting:
                    place = places[id(span)]
                    if span.family in made:
                        fault = self._phase_fault(span, span.phases[place], made[span.family], replay)
                    elif span.family in replay.stopped:
                        fault = _stopped(span, place, *replay.stopped[span.family])
                    elif day > span.launched:
                        fault = _stopped(span, place, day, "the index had ceased")
                    else:
                        continue
                    places[id(span)] = len(span.phases) if fault else place + 1
                    faults += [fault] if fault else []
                if closing and not faults:
                    self._checkpoints.compare(replay)
                    if is_trunk:
                        self._branch_off(replay)
                if not (waiting := _drop_finished(replay, waiting, places)):
                    break
            self._tell((day - first).days / max((last - first).days, 1))
            day = replay.next_day
        return faults

    def _branch_off(self, trunk: Replay) -> None:
        """Superseded days go on from the last close that they share with standing ones, to save a replay.

        Whatever is not cleared this way waits for a replay of its own.
        """
        if trunk.closed in self._branches:
            groups = self._branches[trunk.closed]
            groups[:] = [group for group in groups if not self._clears(trunk, group)]

    def _clears(self, trunk: Replay, group: Sequence[PublishedSpan]) -> bool:
        branch = self._from_nothing(group)
        begun = {span.family for span in group if span.launched <= trunk.closed}
        plan, inputs = branch.markets.plan, branch.inputs
        wanted = plan.needed_at(trunk.closed)
        versions = [cut for version in trunk.markets.versions if (cut := version.cut_to(wanted)).lineages]
        if not begun <= trunk.aggregates.keys() or sum(len(each.lineages) for each in versions) < len(wanted):
            return False
        branch.markets = Markets(
            plan, deepcopy(versions), trunk.closed, inputs.securities.values(), inputs.tickers
        )
        branch.aggregates = {f: IndexAggregate(deepcopy(trunk.aggregates[f].state)) for f in sorted(begun)}
        branch.closed = trunk.closed
        with self._checkpoints.paused():
            return not self._compare(branch, group)

    def _phase_fault(
        self, span: PublishedSpan, stored: StoredPhase, made: Sequence[Decision], replay: Replay
    ) -> Fault | None:
        if correction := span.correction_of(made[-1].day):
            return self._correction_fault(correction, span, made[-1], replay)
        if stored.fingerprint == fingerprint_of(map(encode, made)):
            return None
        stream, day = streams.of_family(span.family), made[-1].day
        is_sealed = stored.last_version <= self._sealed.get(stream, 0)
        envelopes = self._store.read(stream, gt=stored.first_version - 1, lte=stored.last_version)
        found = [(envelope.originator_version, envelope.open()) for envelope in envelopes]
        figures = [(version, event) for version, event in found if not isinstance(event, Warned)]
        same_figures = [event for _, event in figures] == published(made)
        for (version, event), due in zip(figures, published(made), strict=False):
            if event != due and not (is_sealed and day >= span.superseded_from):
                return Fault(stream, version, _difference(event, due, day))
        # Both end with the same event, so a list that is longer differs before the shorter one ends.
        for (version, event), due in zip(found, made, strict=False):
            if to_builtins(event) != to_builtins(due):
                if day >= self._journal.differs_from(stored.entry, replay.inputs.entry) and same_figures:
                    self.unconfirmed.add((span.family, day))
                elif is_sealed:
                    self.under_other_rules.add((span.family, day))
                else:
                    return Fault(stream, version, _difference(event, due, day))
                break
        return None

    def _correction_fault(
        self, correction: StoredCorrection, span: PublishedSpan, last: Decision, replay: Replay
    ) -> Fault | None:
        """A day that stands in error is confirmed in an earlier span. Here its correction is."""
        event, stream = correction.event, streams.of_family(span.family)
        if type(last) is not DayClosed or agrees_with_correction(
            event, last, lambda: replay.holdings(span.family)
        ):
            return None
        if correction.version <= self._sealed.get(stream, 0) and event.day >= span.superseded_from:
            self.under_other_rules.add((span.family, last.day))
            return None
        return Fault(stream, correction.version, f"corrects {last.day} to figures that the rules do not give")


def _stopped(span: PublishedSpan, place: int, day: date, cause: object) -> Fault:
    words = f"cannot follow from the inputs, because the rules stop on {day}: {str(cause).rstrip('.')}"
    return Fault(streams.of_family(span.family), span.phases[place].first_version, words)


def _drop_finished(
    replay: Replay, waiting: list[PublishedSpan], places: Mapping[int, int]
) -> list[PublishedSpan]:
    left = [span for span in waiting if places[id(span)] < len(span.phases)]
    if len(left) < len(waiting):
        for family in {span.family for span in waiting} - {span.family for span in left}:
            replay.drop(family)
    return left


def _difference(found: Event, due: Event, day: date) -> str:
    if type(found) is not type(due):
        return f"is a {found.kind} of {day}, where the rules give a {due.kind}"
    place, value, right = _first_unequal("", found, due)
    has = f"{place.lstrip('.')} {value!r:.120}"
    return f"is a {found.kind} of {day} with {has}, where the rules give {right!r:.120}"


def _first_unequal(place: str, found: Any, due: Any) -> tuple[str, Any, Any]:
    parts, right = _parts(found), _parts(due)
    if parts.keys() == right.keys():
        # Evidence comes last, because a wrong figure says more.
        for name in sorted(parts, key=lambda name: name == ".evidence"):
            if to_builtins(parts[name]) != to_builtins(right[name]):
                return _first_unequal(place + name, parts[name], right[name])
    return place, found, due


def _parts(value: Any) -> dict[str, Any]:
    if attrs.has(type(value)):
        return {f".{name}": part for name, part in attrs.asdict(value, recurse=False).items()}
    if hasattr(value, "_asdict"):
        return {f".{name}": part for name, part in value._asdict().items()}
    if isinstance(value, dict):
        return {f"[{key}]": part for key, part in value.items()}
    if isinstance(value, tuple):
        named = {f"[{part[0]}]": part for part in value if isinstance(part, tuple) and part}
        return named if len(named) == len(value) else {f"[{n}]": part for n, part in enumerate(value)}
    return {}
