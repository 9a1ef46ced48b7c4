"""`verify`: the log, the seal, the rules and the read model, in that order. It changes nothing."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, closing, suppress
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import LedgerError
from groundrules.domain.messages import Message, call
from groundrules.domain.wording import counted, listed
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.comparison import comparing
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.schema import drop_question_indexes
from groundrules.storage import streams
from groundrules.storage.chain import RESTORE, Chain, VerificationError, wrong_event
from groundrules.storage.envelope import DamagedEventError, Envelope
from groundrules.storage.seal import parse_seal
from ..calculation.replay import Progress
from ..calculation.sharing import EVENTS_WORTH_A_WORKER, Jobs
from ..publishing.forward import changes_to
from ..real_time.verification import live_faults
from .log import FamilyStream, LogChecker
from .rules import FORGED_INPUT_ERRORS, Fault, RuleReport, check_rules, check_share

# These three only shape the progress bar: its steps, the rough share of the time that reading the log takes,
# and how often it moves meanwhile.
_STEPS, _LOG_SHARE, _EVENTS_PER_STEP = 1000, 0.4, 5000
_OTHER_RULES = (
    "Either the ledger was rewritten, or another version of groundrules decided this under other rules. "
    "A seal from before any change tells which."
)


@attrs.frozen
class Verification:
    """What `verify` checked, in a ledger that passed."""

    seal: str
    position: int
    """How many events were checked."""
    days: int
    """Published days that stand, counted once for each launch."""
    levels: int
    """Closing levels that were calculated again, superseded ones included."""
    restatements: int
    checkpoints: int
    """How many were compared with the replayed state."""
    pending_entries: int
    """Recordings made since some index last published. They are no fault."""
    checked_seal: str | None
    notes: tuple[str, ...]
    summary: str


def verify(
    model: ReadModel, seal: str | None = None, progress: Progress | None = None, jobs: Jobs | None = None
) -> Verification:
    """Check the ledger as it stands at the start, and raise `VerificationError` at the first fault."""
    with closing(ReadModel(model.store, None)) as fresh:
        try:
            fresh.extend(())
            drop_question_indexes(fresh.connection)
            return _Verifier(model, fresh, seal, progress).verify(jobs)
        except sqlite3.Error as error:
            raise LedgerError(
                f"verify could not finish, because its scratch file failed: {error}. It needs room for a "
                "read model in the temporary folder, which TMPDIR names."
            ) from error


class _Verifier:
    """One verification. It makes a fresh read model as it reads the log, and trusts only that one."""

    def __init__(
        self, model: ReadModel, fresh: ReadModel, seal: str | None, progress: Progress | None
    ) -> None:
        self._model, self._fresh, self._store, self._progress = model, fresh, model.store, progress
        self._sealed_at, self._seal = (0, "") if seal is None else parse_seal(seal)
        self._chain = Chain(self._store)
        self._log = LogChecker(self._store, self._chain, self._sealed_at)
        self._notes: list[str] = []
        self._latest: Envelope | None = None
        self._last = 0
        self._reports: Iterator[RuleReport] | None = None

    def verify(self, jobs: Jobs | None) -> Verification:
        try:
            self._store.read(streams.LEDGER, limit=1)
        except DamagedEventError as error:
            raise wrong_event(1, error.stream, error.version, error.fault) from None
        with ExitStack() as workers:
            model_fault = self._read_log(lambda: self._start_workers(jobs, workers))
            families = list(self._log.families.values())
            report = self._run_rules(families)
        self._judge(report)
        if model_fault:
            raise VerificationError(
                Message(
                    f"The ledger is intact, but its read model is wrong: {model_fault}.\n"
                    "Answers given since it was changed may be wrong too. Make it again: ",
                    call("rebuild"),
                )
            )
        return self._result(families, len(report.checkpoints))

    def _start_workers(self, jobs: Jobs | None, workers: ExitStack) -> None:
        """Have other processes run the rules, while this one checks the log and the read model."""
        if jobs and (count := jobs.count - 1 or (jobs.has_spare_core and self._last > EVENTS_WORTH_A_WORKER)):
            shares = [(self._last, self._sealed_at, number, count) for number in range(count)]
            self._reports = workers.enter_context(jobs.started(check_share, shares))

    def _read_log(self, on_start: Callable[[], None]) -> str | None:
        """Check the log, making a fresh read model from it, and say how the kept one differs."""
        fault = None
        with ExitStack() as stack:
            kept = reached = None
            with suppress(sqlite3.Error, LedgerError):
                kept = stack.enter_context(self._model.as_it_stands())
                reached = kept and self._model.reached(kept)
            self._last = self._store.last_notification()
            self._check_seal()
            on_start()
            if kept and reached:
                with comparing(kept) as first_difference:
                    self._project(reached.notification)
                    fault = first_difference(self._fresh.connection)
            elif kept and self._last:
                self._notes.append(
                    "The read model was not compared. It is another version's, or damaged, or follows "
                    "another ledger or a later state of this one. The next command will make it again."
                )
        self._project(self._last)
        if self._sealed_at > self._chain.position:
            raise VerificationError(
                f"The ledger does not match the seal. It ends at position {self._chain.position}, and the "
                f"seal was taken at {self._sealed_at}: events were cut off, or it is another ledger's seal."
                f"\n{RESTORE}",
                self._chain.position + 1,
            )
        return fault

    def _project(self, last: int) -> None:
        try:
            self._fresh.extend(self._events_to(last))
        except (*FORGED_INPUT_ERRORS, sqlite3.IntegrityError, sqlite3.ProgrammingError) as error:
            if self._latest is None:
                raise
            raise self._chain.fault(self._latest, f"makes no sense in its place ({error})") from error

    def _events_to(self, last: int) -> Iterator[tuple[int, Envelope]]:
        for notification, envelope in self._log.read_to(last):
            self._latest = envelope
            self._check_seal()
            if self._chain.position % _EVENTS_PER_STEP == 0:
                self._tell(_LOG_SHARE * notification / self._last)
            yield notification, envelope

    def _check_seal(self) -> None:
        if self._chain.position == self._sealed_at and self._seal not in ("", self._chain.seal):
            raise VerificationError(
                f"The ledger does not match the seal. Something up to position {self._sealed_at} was "
                f"rewritten, removed or moved, or the seal is another ledger's.\n{RESTORE}"
            )

    def _tell(self, share: float) -> None:
        if self._progress is not None:
            self._progress(int(share * _STEPS), _STEPS)

    def _run_rules(self, families: Sequence[FamilyStream]) -> RuleReport:
        if self._reports is None:
            return check_rules(
                self._store,
                self._log,
                families,
                lambda done: self._tell(_LOG_SHARE + done * (1 - _LOG_SHARE)),
            )
        report = RuleReport()
        for share in self._reports:
            report.include(share)
        return report

    def _judge(self, rules: RuleReport) -> None:
        """Raise for the earliest wrong event or checkpoint, and note what could not be confirmed."""
        known = KnownLedger(self._fresh, self._chain.position)
        if faults := [*rules.faults, *self._correction_faults(), *live_faults(self._store, known)]:
            by_event = {(stream, version): words for stream, version, words in reversed(faults)}
            position, stream, version = queries.first_event_of(known, by_event)
            raise wrong_event(position, stream, version, by_event[stream, version], _OTHER_RULES)
        if rules.wrong_checkpoints:
            raise VerificationError(
                f"The ledger's events are intact, but the checkpoint of {min(rules.wrong_checkpoints)} is "
                "not what the rules give, and runs resume from it.\nCheckpoints only save time: delete every "
                "row of stored_snapshots (on PostgreSQL, groundrules_snapshots), and run again."
            )
        if rules.unconfirmed:
            self._notes.append(
                f"On {_days(rules.unconfirmed)}, the evidence or warnings on record are not confirmed: "
                "later inputs give others. The decisions and levels are confirmed."
            )
        if rules.under_other_rules:
            self._notes.append(
                f"On {_days(rules.under_other_rules)}, superseded figures, evidence or warnings are not what "
                "this version's rules give. Only the seal vouches for them. Figures that stand are confirmed."
            )

    def _correction_faults(self) -> Iterator[Fault]:
        """The rules confirm what a forward correction leads to. This confirms the steps that it lists."""
        for family, position, version, event, earlier in self._log.corrections:
            with suppress(LedgerError, *FORGED_INPUT_ERRORS):
                before = KnownLedger(self._fresh, position - 1)
                if changes_to(before, family, earlier, event.holdings, event.closed) == event.changes:
                    continue
            words = "does not list the steps from the published holdings to the corrected ones"
            yield Fault(streams.of_family(family), version, words)

    def _result(self, families: Sequence[FamilyStream], checkpoints: int) -> Verification:
        journal, position = self._log.journal, self._chain.position
        levels = queries.levels_published(KnownLedger(self._fresh, position))
        restatements = sum(each.restatements for each in families)
        standing = (each for each in families if not each.is_withdrawn)
        running = [each for each in standing if each.last_closed != self._log.last_day_of(each.family)]
        oldest = min((each.entry for each in running), default=journal.last)
        summary = f"Verified {counted(position, 'event')} and {counted(levels, 'level')}"
        summary += f", with {counted(restatements, 'restatement')}." if restatements else "."
        if self._seal:
            summary += f" Nothing up to position {self._sealed_at} has changed since that seal was taken."
        return Verification(
            seal=self._chain.seal,
            position=position,
            days=sum((len(each.phases) + 1) // 2 for each in families),
            levels=levels,
            restatements=restatements,
            checkpoints=checkpoints,
            pending_entries=sum(day < date.max for day in journal.affects_from[oldest + 1 :]),
            checked_seal=self._seal or None,
            notes=(*self._notes, *self._pending_notes(running)),
            summary=summary,
        )

    def _pending_notes(self, families: Sequence[FamilyStream]) -> Iterator[str]:
        journal = self._log.journal
        differs = {entry: journal.differs_from(entry, journal.last) for entry in {p.entry for p in families}}
        priced = index_days.on_or_before(max(journal.last_priced[-1], index_days.EARLIEST))
        late = [p for p in families if differs[p.entry] <= p.span().last_day]
        if late:
            yield Message(
                f"Input recorded since {_names(late)} last published concerns published days. Those days are "
                "right for what was known. To see whether they need restating: ",
                call("publish", dry_run=True),
            )
        if behind := [p for p in families if p.last_closed < priced]:
            yield f"Prices up to {priced} are recorded, but not yet run for {_names(behind)}."
        elif not late and (ahead := [day for day in differs.values() if day < date.max]):
            yield f"Input for {min(ahead)} or later is recorded, but not yet run."


def _names(families: Sequence[FamilyStream]) -> str:
    return listed(sorted(each.family for each in families), 5)


def _days(of_families: Collection[tuple[str, date]]) -> str:
    days = {day for _, day in of_families}
    return f"{counted(len(days), 'day')}, from {min(days)}"
