"""One pass of the rules over some launches: from a checkpoint, through published days, to new ones."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial
from operator import itemgetter

import attrs

from groundrules.domain import index_days
from groundrules.domain.event import Event
from groundrules.domain.events.decisions import Decision
from groundrules.domain.events.publication import LIVE
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from groundrules.storage.store import Pending
from ..calculation import checkpoints
from ..calculation.inputs import Inputs
from ..calculation.published_days import PublishedDays
from ..calculation.replay import DAYS_WORTH_A_CHECKPOINT, Progress, Replay, last_days
from ..calculation.snapshots import Packing
from ..journal.retry import retrying
from . import gaps
from .family_run import FamilyRun, Phase, Remedy, RestateEarlier
from .gate import Gate, record_of_doubts, record_of_holds, with_cures
from .holds import FINDING, Hold
from .replays import Replays
from .results import RunResult, gathered

MAX_COMMIT_BYTES = 16_000_000
"""A long run commits whole days whenever this much is queued, which bounds its memory."""
DAYS_BETWEEN_CHECKPOINTS = 260
"""A year of index days: the most that a question about the past has to replay."""


@attrs.frozen(kw_only=True)
class Terms:
    """What a run is asked to do."""

    by: str = ""
    through: date | None = None
    remedy: Remedy | None = None
    verb: str = "run"
    """`run` or `publish`. Only `publish` is held when the closes of `through` have not come."""
    despite: str | None = None
    """The reason for going past open findings."""
    dry_run: bool = False
    checked: bool = True
    """False only where nothing goes out: in a trial, or in a scenario's own ledger. Findings then hold
    nothing, no bulletin is issued, and a launch stays on an old edition of the rules."""
    opens_next: bool = False
    """Whether to open the day after each launch's last close too, for real time."""
    draft: Sequence[tuple[str, Event]] = ()
    """Input that is not recorded, to be run as if it were. It needs a dry run."""
    replays: Replays | None = None
    """Where to leave the run's work, if a look-ahead is to go on from it."""


def calculate(
    model: ReadModel, families: Sequence[str], terms: Terms, progress: Progress | None = None
) -> RunResult:
    """Run these launches. One that is held, for any reason, stops no other and raises nothing."""
    restate_from: dict[str, date] = {}
    while True:
        try:
            return retrying(lambda: _Runner(model, families, terms, restate_from).run(progress))
        except RestateEarlier as earlier:
            restate_from[earlier.family] = earlier.day


class _Runner:
    """One attempt at a run. If another writer gets in first, a new one starts from what is then on record."""

    def __init__(
        self, model: ReadModel, families: Sequence[str], terms: Terms, restate_from: Mapping[str, date]
    ) -> None:
        self._model, self._store, self._terms = model, model.store, terms
        # Heads before inputs: whatever another run has published then rests on inputs that this one sees.
        self._heads = {stream: self._store.head(stream) for stream in map(streams.of_family, families)}
        self._inputs = inputs = Inputs(self._store, draft=terms.draft)
        self._gate = Gate(inputs, terms.despite)
        self._priced = inputs.last_priced_day or date.min
        self._ceasing = last_days(inputs)
        self._families = [
            self._plan(name, restate_from.get(name)) for name in families if name in inputs.launches
        ]
        self._hold_at_end: dict[str, Hold] = {}
        self._warnings: list[str] = []
        self._end_at_missing_closes()
        self._checkpoints: list[tuple[list[FamilyRun], checkpoints.CheckpointListing, Packing]] = []
        resume_by = [self._resume_by(family) for family in self._families]
        resume_by += [index_days.shift(day, -1) for day in restate_from.values()]
        names = [family.family for family in self._families]
        self._replay = Replay(inputs, names, min(resume_by, default=None), isolate=True)

    def _plan(self, family: str, restate_from: date | None) -> FamilyRun:
        published = PublishedDays(self._store, family, self._heads[streams.of_family(family)].version)
        wanted = index_days.on_or_before(self._terms.through) if self._terms.through else self._priced
        last_closed = published.last_closed or date.min
        priced = self._priced_through(
            family, max(last_closed, wanted) if self._terms.opens_next else last_closed
        )
        end = min(priced, self._ceasing.get(family, date.max), max(wanted, last_closed))
        sessions = self._inputs.sessions(self._inputs.rulebook_on(family, end))
        return FamilyRun(family, published, end, sessions, self._terms.remedy, restate_from)

    def _priced_through(self, family: str, wanted: date) -> date:
        """The last day with closes, or the end of a holiday after it, which real time closes without any."""
        if wanted <= self._priced or self._priced == date.min:
            return self._priced
        next_session = self._inputs.sessions(self._inputs.rulebook_on(family, wanted)).shift(self._priced, 1)
        return min(wanted, index_days.shift(next_session, -1))

    def _resume_by(self, family: FamilyRun) -> date:
        """The last day whose checkpoint will do. For a ceased launch any will, as each vouches for it."""
        last_closed = family.published.last_closed
        has_ceased = (
            family.end == last_closed == family.published.last_day == self._ceasing.get(family.family)
        )
        return self._priced if has_ceased else min(family.end, last_closed or date.min)

    def _end_at_missing_closes(self) -> None:
        """Find the launches that cannot reach the day asked for, because closes are missing."""
        through = self._terms.through
        if through is None:
            starts = {
                f: f.published.last_closed or self._inputs.launches[f.family].day for f in self._families
            }
            first = min(
                (start for family, start in starts.items() if start < family.end), default=self._priced
            )
            for gap in gaps.gaps(self._inputs, first, self._priced):
                hold = gaps.hold_before(self._inputs, gap, self._terms.verb)
                for family, start in starts.items():
                    if start < gap.after and gap.before < family.end:
                        family.end = max(gap.before, start)
                        self._hold_at_end.setdefault(family.family, hold)
        elif index_days.on_or_before(through) > self._priced:
            if self._terms.verb == "publish" and self._priced > date.min:
                hold = gaps.hold_for_closes(self._priced, through)
                for family in self._families:
                    # Nobody waits for the closes of a holiday, or of a day after the index has ceased.
                    wanted = min(through, self._ceasing.get(family.family, through))
                    if family.sessions.on_or_before(wanted) > self._priced:
                        self._hold_at_end[family.family] = hold
            elif not self._terms.opens_next:
                self._warnings.append(
                    f"Prices end on {self._priced}, so the run ends there and not on {through}."
                )

    def run(self, progress: Progress | None) -> RunResult:
        replay, active = self._replay, list(self._families)
        last = max((family.end for family in active), default=date.min)
        if active and self._terms.checked:
            closed = min(self._resume_by(family) for family in active)
            first = replay.next_day if self._terms.remedy else index_days.shift(max(closed, replay.closed), 1)
            opens_one_more = self._terms.opens_next or any(
                family.is_open_on(index_days.shift(last, 1)) for family in active
            )
            self._gate.weigh_findings(first, index_days.shift(last, 1) if opens_one_more else last)
        total = sum(1 for _ in index_days.index_days(replay.next_day, last))
        done = unsaved = 0
        while active := self._open_and_close(active, replay.next_day):
            done, unsaved = done + 1, unsaved + 1
            # A correction of the last few days voids the last close's checkpoint, so one is kept before.
            is_near_the_end = replay.closed == last or total - done == DAYS_WORTH_A_CHECKPOINT
            if unsaved >= (DAYS_WORTH_A_CHECKPOINT if is_near_the_end else DAYS_BETWEEN_CHECKPOINTS):
                self._take_checkpoint()
                unsaved = 0
            if sum(family.pending_bytes for family in active if family.can_commit) > MAX_COMMIT_BYTES:
                self._commit()
            if progress is not None:
                progress(done, total)
        self._offer_cures()
        self._commit(is_last=True)
        if self._terms.replays:
            self._terms.replays.take_over(replay, self._gate.scan)
        parts = [
            RunResult(warnings=self._warnings, backlog_days=self._backlog_days()),
            *(family.result() for family in self._families),
        ]
        return gathered(parts, dry_run=self._terms.dry_run)

    def _offer_cures(self) -> None:
        """Try the cures of every launch's findings together, since most of that work is shared."""
        cured = iter(with_cures(self._inputs, [hold for family in self._families for hold in family.holds]))
        for family in self._families:
            family.holds = [next(cured) for _ in family.holds]

    def _backlog_days(self) -> int:
        """The most priced days that findings alone keep back from a launch, if `despite` is allowed."""
        backlogs = (
            len(list(index_days.index_days(family.holds[0].date, family.end)))
            for family in self._families
            if {hold.kind for hold in family.holds} == {FINDING}
        )
        return 0 if self._inputs.desk.controls.four_eyes else max(backlogs, default=0)

    def _open_and_close(self, active: list[FamilyRun], day: date) -> list[FamilyRun]:
        """Take the launches through a day, and give those that go on."""
        replay = self._replay
        closing = [family for family in active if day <= family.end]
        opening = [family for family in active if day > family.end and self._only_opens(family, day)]
        ending = [family for family in active if day > family.end and family not in opening]
        for family in ending:
            self._finish(family, day)
        if not closing and not opening:
            return []
        for family in ending:
            self._let_go(family)
        opened = self._gate.open(replay)
        for family in opening:
            self._take(family, day, opened, {})
            self._finish(family, index_days.shift(day, 1))
            self._let_go(family)
        closed = self._gate.close(replay) if closing else {}
        for family in closing:
            self._take(family, day, opened, closed)
        going_on = [family for family in closing if not family.holds]
        if any(family.has_queued(day) for family in going_on):
            self._warnings += replay.passed_over()
        return going_on

    def _only_opens(self, family: FamilyRun, day: date) -> bool:
        is_running = family.family in self._replay.aggregates and day <= self._ceasing.get(family.family, day)
        return is_running and (self._terms.opens_next or family.is_open_on(day))

    def _take(
        self,
        family: FamilyRun,
        day: date,
        opened: Mapping[str, list[Decision]],
        closed: Mapping[str, list[Decision]],
    ) -> None:
        """Compare a launch's decisions of one day with any on record, and queue the new ones or hold it."""
        name, replay = family.family, self._replay
        if name in replay.stopped:
            family.hold_for_fault(*replay.stopped[name])
            return
        made = {"open": opened.get(name), "close": closed.get(name)}
        holdings = partial(replay.holdings, name)
        phases = {phase: Phase.of(decisions) for phase, decisions in made.items() if decisions is not None}
        if not phases or not (fresh := family.compare(day, phases, holdings)):
            return
        if family.is_blocked:
            if day >= (family.published.last_day or day):
                family.hold_for_restatement(self._terms.verb)
        else:
            findings = self._gate.findings(name)
            if holds := self._gate.approvals(name, day) + ([] if self._gate.despite else findings):
                family.hold(holds, made["close"])
            else:
                family.queue(day, fresh, self._model, holdings)
                family.doubts += findings
        if family.holds:
            replay.drop(name)

    def _finish(self, family: FamilyRun, day: date) -> None:
        """End a launch's run, withdrawing whatever it has on record from `day` on."""
        name = family.family
        if not family.holds:
            launched = self._inputs.launches[name].day
            is_withdrawing = family.withdraw_from(max(day, launched), launched)
            if family.is_blocked:
                family.hold_for_restatement(self._terms.verb)
            elif is_withdrawing and (holds := self._gate.approvals(name, max(day, launched))):
                family.hold(holds)
            else:
                family.finish()
                has_ceased = family.end == self._ceasing.get(name)
                if has_ceased and (holds := self._gate.approvals(name, day, own=True)):
                    family.hold(holds)
                elif name in self._hold_at_end:
                    family.hold([self._hold_at_end[name]])

    def _let_go(self, family: FamilyRun) -> None:
        """Stop calculating a launch that has finished. One that has ceased is kept for the checkpoints."""
        if family.holds or family.end != self._ceasing.get(family.family):
            self._replay.drop(family.family)

    def _take_checkpoint(self) -> None:
        """A checkpoint vouches that its launches' published days stand, so it waits for any correction."""
        unsound = {family.family for family in self._families if family.holds or family.is_blocked}
        if len(unsound) < len(self._families) and not self._terms.dry_run:
            correcting = [f for f in self._families if not f.can_commit and f.family not in unsound]
            self._checkpoints.append((correcting, *self._replay.checkpoint(without=unsound)))

    def _commit(self, *, is_last: bool = False) -> None:
        taken = {family.family: family.take_pending() for family in self._families}
        if self._terms.dry_run:
            return
        by_day = sorted((event for events, _ in taken.values() for event in events), key=itemgetter(0))
        pending = [event for _, event in by_day]
        for family in self._families:
            name, despite, (_, doubts) = family.family, self._gate.despite, taken[family.family]
            # After any restatement, which would supersede it, and before the close that ends the log.
            pending[-1:-1] = record_of_doubts(name, [d for d in doubts if d.date <= family.end], despite)
            pending[-1:-1] = record_of_doubts(name, [d for d in doubts if d.date > family.end], despite, LIVE)
        self._store.commit(pending, self._heads, by=self._terms.by, entry=self._inputs.entry)
        waiting, self._checkpoints = self._checkpoints, []
        for correcting, listing, state in waiting:
            if all(family.can_commit for family in correcting):
                checkpoints.save(self._store, listing, state)
            else:
                self._checkpoints.append((correcting, listing, state))
        if is_last:
            retrying(self._record_holds)
            self._gate.keep()

    def _record_holds(self) -> None:
        pending: list[Pending] = []
        for family in self._families:
            if family.holds:
                pending += record_of_holds(self._store, family.family, family.holds, self._heads)
        self._store.commit(pending, self._heads, by=self._terms.by, entry=self._inputs.entry)
