"""Run the rules again from nothing, and compare every decision with the one on record."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from datetime import date
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import GroundrulesError
from groundrules.domain.events.decisions import COMMENTARY, DayClosed, Decision, changed_in_format_3
from groundrules.domain.index.aggregate import IndexAggregate
from groundrules.domain.market.markets import Markets
from groundrules.domain.messages import Message
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from groundrules.storage.chain import RESTORE, SkimmedChain, VerificationError
from groundrules.storage.codec import to_builtins
from groundrules.storage.envelope import encode
from groundrules.storage.store import Store
from ..calculation.checkpoints import CheckpointListing
from ..calculation.inputs import Inputs
from ..calculation.published_days import StoredPhase, agrees_with_correction, fingerprint_of, published
from ..calculation.replay import Replay
from .checkpoints import CheckpointComparison
from .difference import difference
from .log import FamilyStream, LogChecker, PublishedSpan, StoredCorrection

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
    """A stored event that the rules do not give. `words` ends a sentence about it."""

    stream: str
    version: int
    words: str


@attrs.define
class RuleReport:
    """What the replays of some launches showed."""

    faults: list[Fault] = attrs.Factory(list)
    unconfirmed: set[tuple[str, date]] = attrs.Factory(set)
    """Families and days whose evidence or warnings differ, as later inputs may have made them."""
    under_other_rules: set[tuple[str, date]] = attrs.Factory(set)
    """Families and days that differ but are sealed, and are superseded or have the same figures."""
    checkpoints: set[CheckpointListing] = attrs.Factory(set)
    """Those that were compared."""
    wrong_checkpoints: list[date] = attrs.Factory(list)

    def include(self, other: RuleReport) -> None:
        """Add what another worker found."""
        self.faults += other.faults
        self.unconfirmed |= other.unconfirmed
        self.under_other_rules |= other.under_other_rules
        self.checkpoints |= other.checkpoints
        self.wrong_checkpoints += other.wrong_checkpoints


def check_rules(
    store: Store, log: LogChecker, streams_to_check: Sequence[FamilyStream], tell: Callable[[float], None]
) -> RuleReport:
    """Compare these streams of a log that has been read with the rules. `tell` hears the share done."""
    checker = _RuleChecker(store, log, tell)
    superseded = [span for stream in streams_to_check for span in stream.superseded]
    try:
        checker.report.faults = checker.faults([stream.span() for stream in streams_to_check], superseded)
    except FORGED_INPUT_ERRORS as error:
        raise VerificationError(
            f"The ledger does not verify. The rules cannot start on its inputs ({error}).\n{RESTORE}"
        ) from error
    return checker.report


def check_share(model: ReadModel, last: int, sealed_at: int, number: int, count: int) -> RuleReport:
    """A worker's part: skim the log up to a notification, and check one share of its launches."""
    log = LogChecker(model.store, SkimmedChain(model.store), sealed_at)
    for _ in log.read_to(last):
        pass
    return check_rules(model.store, log, list(log.families.values())[number::count], lambda _: None)


class _RuleChecker:
    """Compares published spans with the rules. Spans whose inputs agree on all their days share a replay."""

    def __init__(self, store: Store, log: LogChecker, tell: Callable[[float], None]) -> None:
        self._store, self._journal, self._tell = store, log.journal, tell
        self._sealed, self._older = log.sealed_versions, log.older_versions
        self._checkpoints = checkpoints = CheckpointComparison(store, log.journal)
        self._branches: dict[date, list[list[PublishedSpan]]] = defaultdict(list)
        self.report = RuleReport(checkpoints=checkpoints.compared, wrong_checkpoints=checkpoints.wrong)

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
        """Check the superseded days that part from the standing ones at this close, from a copy of its state.

        That saves replaying their shared past. A group that is not confirmed this way is replayed later.
        """
        if trunk.closed in self._branches:
            groups = self._branches[trunk.closed]
            groups[:] = [group for group in groups if not self._is_confirmed_by_branch(trunk, group)]

    def _is_confirmed_by_branch(self, trunk: Replay, group: Sequence[PublishedSpan]) -> bool:
        """Whether a copy of the trunk's state, run on with the group's own inputs, gives its days."""
        branch = self._from_nothing(group)
        begun = {span.family for span in group if span.launched <= trunk.closed}
        plan, inputs = branch.markets.plan, branch.inputs
        wanted = plan.needed_at(trunk.closed)
        versions = [cut for version in trunk.markets.versions if (cut := version.cut_to(wanted)).keys]
        if not begun <= trunk.aggregates.keys() or sum(len(each.keys) for each in versions) < len(wanted):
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
        if stored.last_version <= self._older.get(stream, 0):
            # Earlier releases worded some warnings differently, or gave ones that findings have replaced.
            found = [(version, event) for version, event in found if not changed_in_format_3(event)]
            made = [event for event in made if not changed_in_format_3(event)]
        figures = [(version, event) for version, event in found if not isinstance(event, COMMENTARY)]
        same_figures = [event for _, event in figures] == published(made)
        for (version, event), due in zip(figures, published(made), strict=False):
            if event != due and not (is_sealed and day >= span.superseded_from):
                return Fault(stream, version, difference(event, due, day))
        # Both end with the same event, so a list that is longer differs before the shorter one ends.
        for (version, event), due in zip(found, made, strict=False):
            if to_builtins(event) != to_builtins(due):
                if day >= self._journal.differs_from(stored.entry, replay.inputs.entry) and same_figures:
                    self.report.unconfirmed.add((span.family, day))
                elif is_sealed:
                    self.report.under_other_rules.add((span.family, day))
                else:
                    return Fault(stream, version, difference(event, due, day))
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
            self.report.under_other_rules.add((span.family, last.day))
            return None
        return Fault(stream, correction.version, f"corrects {last.day} to figures that the rules do not give")


def _stopped(span: PublishedSpan, place: int, day: date, cause: Exception | str) -> Fault:
    reason = cause.message if isinstance(cause, GroundrulesError) else str(cause)
    words = Message(f"cannot follow from the inputs, because the rules stop on {day} (", reason, ")")
    return Fault(streams.of_family(span.family), span.phases[place].first_version, words)


def _drop_finished(
    replay: Replay, waiting: list[PublishedSpan], places: Mapping[int, int]
) -> list[PublishedSpan]:
    left = [span for span in waiting if places[id(span)] < len(span.phases)]
    if len(left) < len(waiting):
        for family in {span.family for span in waiting} - {span.family for span in left}:
            replay.drop(family)
    return left
