"""`run`: calculate new days, after making sure that the published ones still stand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import CalculationError, NotFoundError, nearest
from groundrules.domain.event import Event
from groundrules.domain.events.decisions import Decision, Restated, Warned
from groundrules.domain.rulebook.groups import Groups, family_of
from groundrules.storage import streams
from groundrules.storage.envelope import encode
from groundrules.storage.store import Pending, Store
from ..calculation import checkpoints
from ..calculation.inputs import Inputs
from ..calculation.published_days import PublishedDays
from ..calculation.replay import Replay
from ..journal.retry import retrying
from .restatement import Restatement, RestatementEffects, RestatementNeededError

Progress = Callable[[int, int], None]
"""Told how many days are done, and how many there are."""

_BYTES_A_COMMIT = 16_000_000
_DAYS_A_CHECKPOINT = 260
DAYS_WORTH_A_CHECKPOINT = 5


@attrs.define
class RunResult:
    days: int = 0
    """How many index days were published, restated ones included."""
    through: date | None = None
    """The last day that is now published."""
    families: tuple[str, ...] = ()
    restatements: list[Restatement] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    first_day: date | None = None
    """The first day that this run published."""


def families_named(inputs: Inputs, names: Iterable[str]) -> list[str]:
    """The launches behind these index ids; for none, all. A series is always calculated whole."""
    for name in (names := list(names)):
        family = family_of(name)
        rulebooks = [fact.rulebook for fact in inputs.amendments if fact.index == family]
        rulebooks += [inputs.launches[family].rulebook] if family in inputs.launches else []
        ids = [index.id for rulebook in rulebooks for index in Groups(rulebook).published(family)]
        if name not in inputs.launches and name not in ids:
            hint = nearest(name, ids or inputs.launches) or " `groundrules indices` lists those that are."
            raise NotFoundError(f"No index {name} is launched.{hint}")
    if not inputs.launches:
        raise NotFoundError("No index is launched. Start one: groundrules launch all-cap --on DATE")
    return sorted({family_of(name) for name in names} or inputs.launches)


def run(
    store: Store,
    names: Sequence[str] = (),
    *,
    by: str,
    through: date | None = None,
    restate: str | None = None,
    progress: Progress | None = None,
) -> RunResult:
    families = families_named(Inputs(store), names)
    return retrying(lambda: Run(store, families, by=by, restate=restate).calculate(through, progress))


class Run:
    """Replays from a checkpoint. Days on record are compared, and the others are appended.

    With a `draft` of unrecorded inputs it writes nothing, and the result says what would be restated.
    """

    def __init__(
        self,
        store: Store,
        families: Sequence[str],
        *,
        by: str,
        restate: str | None = None,
        draft: Sequence[tuple[str, Event]] = (),
    ) -> None:
        self._store, self._by, self._reason = store, by, restate
        # Heads before inputs: whatever another run has published then rests on inputs that this one sees.
        self._heads = {stream: store.head(stream) for stream in map(streams.of_family, families)}
        self._inputs = Inputs(store, draft=draft)
        self._histories = {
            f: PublishedDays(store, f, self._heads[streams.of_family(f)].version) for f in families
        }
        self._result = RunResult(families=tuple(families))
        self._effects = RestatementEffects()
        self._diverged: set[str] = set()
        self._pending: list[Pending] = []
        self._pending_bytes = 0
        self._checkpoints: list[tuple[checkpoints.CheckpointListing, bytes]] = []
        self._published_to = max((h.last_day or date.min for h in self._histories.values()), default=date.min)

    def calculate(
        self, through: date | None, progress: Progress | None = None, *, open_next: bool = False
    ) -> RunResult:
        """With `open_next`, the day after each family's last close is opened too, for real time."""
        priced = self._inputs.last_priced_day or date.min
        if through is not None and index_days.on_or_before(through) > priced:
            self._result.warnings.append(
                f"Prices end on {priced}, so the run ends there and not on {through}."
            )
        wanted = index_days.on_or_before(through) if through else priced
        ends = {f: min(priced, max(wanted, h.last_closed or date.min)) for f, h in self._histories.items()}
        resume_by = min(min(ends[f], h.last_closed or date.min) for f, h in self._histories.items())
        replay = Replay(self._inputs, ends, resume_by)
        try:
            self._days(replay, dict(ends), progress, open_next=open_next)
        except CalculationError as error:
            raise self._stopped(error, replay) from None
        self._result.restatements = self._effects.result()
        if self._diverged and self._reason is None and not self._inputs.has_draft:
            raise RestatementNeededError(self._result.restatements)
        self._commit()
        self._result.through = max(ends.values())
        return self._result

    def _days(
        self, replay: Replay, ends: dict[str, date], progress: Progress | None, *, open_next: bool
    ) -> None:
        last, unsaved = max(ends.values()), 0
        days = list(index_days.index_days(replay.next_day, last))
        for done, day in enumerate([*days, replay.next_day if not days else index_days.shift(last, 1)]):
            ending = [family for family, end in ends.items() if end < day]
            opening = [f for f in ending if f in replay.aggregates and (open_next or self._is_open(f, day))]
            for family in ending:
                del ends[family]
                if family not in opening:
                    replay.drop(family)
                    self._withdraw_from(family, day)
            if not ends and not opening:
                break
            opened = replay.open()
            for family in opening:
                self._publish(family, day, opened[family], None)
                replay.drop(family)
            if not ends:
                break
            wrote = [
                self._publish(family, day, opened.get(family), closed)
                for family, closed in replay.close().items()
            ]
            if any(wrote):
                self._result.days += 1
                self._result.first_day = self._result.first_day or day
            unsaved += 1
            if self._may_write and unsaved >= (
                DAYS_WORTH_A_CHECKPOINT if day == last else _DAYS_A_CHECKPOINT
            ):
                self._checkpoints.append(replay.checkpoint())
                unsaved = 0
            # A restatement goes in whole, so that no reader sees history cut short.
            if self._pending_bytes > _BYTES_A_COMMIT and not (self._diverged and day < self._published_to):
                self._commit()
            if progress is not None:
                progress(done + 1, len(days))

    @property
    def _may_write(self) -> bool:
        return not self._inputs.has_draft and (self._reason is not None or not self._diverged)

    def _is_open(self, family: str, day: date) -> bool:
        history = self._histories[family]
        return history.last_day == day and history.last_closed != day

    def _publish(
        self, family: str, day: date, opened: list[Decision] | None, closed: list[Decision] | None
    ) -> bool:
        """Queue whatever of a day is not on record as it now should be. True if that is anything."""
        history = self._histories[family]
        steps = {"open": opened, "close": closed}
        fresh = {phase: [encode(d) for d in made] for phase, made in steps.items() if made is not None}
        if day <= (history.last_day or date.min):
            stored = {phase: on_record for phase in steps if (on_record := history.get(day, phase))}
            if family not in self._diverged and all(
                phase in fresh and history.matches(on_record, steps[phase] or (), fresh[phase])
                for phase, on_record in stored.items()
            ):
                fresh = {phase: encoded for phase, encoded in fresh.items() if phase not in stored}
            else:
                self._diverge(family, day)
                old = [event for on_record in stored.values() for event in history.events(on_record)]
                self._effects.compare(family, day, old, [d for phase in stored for d in steps[phase] or ()])
        if self._may_write:
            stream = streams.of_family(family)
            for phase, encoded in fresh.items():
                self._pending += [(stream, event) for event in encoded]
                self._pending_bytes += sum(len(event.body) + 200 for event in encoded)
                self._result.warnings += [
                    f"{d.index}, {day}: {d.message}" for d in steps[phase] or () if type(d) is Warned
                ]
        return bool(fresh)

    def _withdraw_from(self, family: str, day: date) -> None:
        """Withdraw the published days from this one on, which have lost their prices."""
        history = self._histories[family]
        day = max(day, self._inputs.launches[family].day)
        if history.last_day is not None and day <= history.last_day:
            self._diverge(family, day)
            self._effects.compare(
                family, day, history.events(history.get(day, "close") or history.get(day, "open")), []
            )

    def _diverge(self, family: str, day: date) -> None:
        if family not in self._diverged:
            self._diverged.add(family)
            restated = Restated(day=day, reason=self._reason or "")
            self._pending.append((streams.of_family(family), encode(restated)))

    def _commit(self) -> None:
        if self._may_write:
            self._store.commit(self._pending, self._heads, by=self._by, entry=self._inputs.entry)
            for checkpoint in self._checkpoints:
                checkpoints.save(self._store, *checkpoint)
        self._pending, self._pending_bytes, self._checkpoints = [], 0, []

    def _stopped(self, error: CalculationError, replay: Replay) -> CalculationError:
        """Keep the whole days before an impossible one, unless that would leave a restatement half done."""
        if not self._may_write or (self._diverged and replay.closed < self._published_to):
            return CalculationError(f"{error}\nNothing was restated.")
        self._commit()
        reached = max(replay.closed, *(h.last_closed or date.min for h in self._histories.values()))
        return CalculationError(f"{error}\nLevels stand up to {reached}.")
