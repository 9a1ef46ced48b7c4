"""`launch`: start an index at a close."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, Place, Problem
from groundrules.domain.events.decisions import DayClosed, Decision, Warned
from groundrules.domain.events.recorded import IndexLaunched
from groundrules.domain.messages import Message, call, option
from groundrules.domain.rulebook.groups import Groups
from groundrules.domain.seating.left_out import LeftOut
from groundrules.domain.wording import counted
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.as_known import STANDS
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.results.rows import Rows
from groundrules.storage import streams
from groundrules.storage.envelope import encode
from groundrules.storage.store import Pending
from ..calculation import checkpoints
from ..calculation.inputs import Inputs
from ..calculation.replay import DAYS_WORTH_A_CHECKPOINT, Progress, Replay
from ..calculation.workable import require_a_session, require_known_fields, require_limits_met
from ..journal.entry import Entry
from ..journal.retry import retrying
from ..publishing.gate import Gate, record_of_doubts, with_cures
from ..publishing.holds import doubt_warnings
from ..publishing.results import held_error
from .left_out import left_out_of, sentences_on
from .mandates import is_repeat, require_a_close

_FAMILY_ID = re.compile("[A-Za-z0-9][A-Za-z0-9_-]{0,59}")
# Far beyond any real index, and far within what a divisor can hold without losing digits.
_SMALLEST_BASE, _LARGEST_BASE = 1e-9, 1e12


@attrs.frozen
class Launch:
    """What `launch` started."""

    index: str
    date: date
    indices: tuple[str, ...]
    """Every index that it publishes."""
    summary: str
    warnings: tuple[str, ...] = ()
    entry: int | None = None
    """The journal entry, unless it was launched already."""
    left_out: Rows[LeftOut] = attrs.field(factory=lambda: Rows(LeftOut), hash=False)
    """The lines that are not eligible, by cause."""


def launch(
    model: ReadModel,
    launched: IndexLaunched,
    places: Sequence[Place] = (),
    *,
    by: str,
    progress: Progress | None = None,
    despite: str | None = None,
    checked: bool = True,
) -> Launch:
    """Start an index at a close, unless an open finding bears on that close.

    `places` says where each given constituent came from. `despite` is a reason to go past findings. Only
    scenarios, which run in a ledger of their own, leave out the checks by `checked=False`.
    """

    def attempt() -> Launch:
        draft = LaunchDraft(model, launched)
        if draft.is_on_record:
            summary = f"{launched.family} was launched on {launched.day} already."
            return Launch(launched.family, launched.day, draft.indices, summary)
        draft.calculate(despite, checked=checked, progress=progress)
        return draft.commit(by)

    with problems_placed(places):
        result = retrying(attempt)
    model.follow()
    return result


@contextmanager
def problems_placed(places: Sequence[Place]) -> Iterator[None]:
    """Give a problem with a launch's nth constituent the file and row that the constituent came from."""
    try:
        yield
    except InputError as error:
        raise InputError(
            Problem(place if place.row is None else places[place.row]._replace(column=place.column), message)
            for place, message in error.problems
        ) from None


class LaunchDraft:
    """A launch that is not recorded yet. `calculate` makes its first close, and `commit` records both."""

    def __init__(self, model: ReadModel, launched: IndexLaunched) -> None:
        _require_sound_terms(launched)
        self.entry = entry = Entry(model)
        if launched.constituents:
            named = entry.known.directory.security_named
            given = tuple((named(name, launched.day) or name, cap) for name, cap in launched.constituents)
            launched = attrs.evolve(launched, constituents=given)
        self.launched, self._stream = launched, streams.of_family(launched.family)
        self.indices = tuple(index.id for index in Groups(launched.rulebook).published(launched.family))
        entry.heads[self._stream] = entry.store.head(self._stream)
        earlier = queries.launch_of(entry.known, launched.family)
        self.is_on_record = earlier is not None and is_repeat(launched, earlier)
        if not self.is_on_record:
            _require_free_id(entry, launched.family, earlier)
            _require_prices(entry, launched.day)
            require_a_session(entry.inputs, launched.rulebook, launched.day)
            require_known_fields(entry.inputs, launched.rulebook)

    def calculate(self, despite: str | None, *, checked: bool, progress: Progress | None) -> None:
        """Run the market up to the launch's close, and find what would hold that close."""
        entry, family, day = self.entry, self.launched.family, self.launched.day
        entry.add(streams.LAUNCHES, self.launched)
        entry.finish("launch", f"{family} on {day}")
        inputs, eve = entry.drafted.of_drafted_launch(), index_days.shift(day, -1)
        # The checks read only the market, and can keep their work only for input that is on record.
        recorded = Inputs(entry.store, entry.inputs.entry).of_drafted_launch()
        self._gate = Gate(recorded, despite)
        # A launch adds no security, so a large table need be decoded only once.
        inputs.securities = recorded.securities
        replay = Replay(inputs, [family], eve)
        days = list(index_days.index_days(replay.next_day, eve))
        for done, earlier_day in enumerate(days, 1):
            replay.advance_to(earlier_day)
            if progress is not None:
                progress(done, len(days))
        # Taken on the eve, it serves the next run and any other launch of this day too.
        self._checkpoint = replay.checkpoint() if len(days) >= DAYS_WORTH_A_CHECKPOINT else None
        if checked:
            self._gate.weigh_findings(day, day)
        self._gate.open(replay)
        self.decisions: list[Decision] = self._gate.close(replay)[family]
        require_limits_met(self.launched.rulebook, self.decisions)
        findings = self._gate.findings(family)
        self.findings = findings if despite else with_cures(recorded, findings)
        self.left_out = left_out_of(replay, family)

    def commit(self, by: str) -> Launch:
        """Record the launch and its first close, or raise `HeldError` if a finding holds that."""
        family, day, despite = self.launched.family, self.launched.day, self._gate.despite
        if self.findings and despite is None:
            raise held_error(self.findings, self._refusal())
        pending: list[Pending] = [(self._stream, encode(decision)) for decision in self.decisions]
        pending[-1:-1] = record_of_doubts(family, self.findings, despite)
        number = self.entry.commit(by, pending)
        if self._checkpoint:
            checkpoints.save(self.entry.store, *self._checkpoint)
        self._gate.keep()
        warnings = (*doubt_warnings(self.findings), *self.warnings(), *self.entry.warnings)
        summary = "\n".join([self.summary("Launched"), *sentences_on(self.left_out)])
        return Launch(family, day, self.indices, summary, warnings, number, self.left_out)

    def _refusal(self) -> str:
        refusal = f"{self.launched.family} was not launched."
        if self.entry.inputs.desk.controls.four_eyes:
            return refusal
        return Message(
            refusal, " To launch it with that close marked as in doubt, add ", option(despite=...), "."
        )

    def summary(self, verb: str) -> str:
        """The first level and the number of constituents, after a verb such as "Launched"."""
        closed = self.decisions[-1]
        assert isinstance(closed, DayClosed)
        # A close packs one double, of eight bytes, for each line.
        constituents = counted(len(closed.prices) // 8, "constituent")
        several = f" in {len(self.indices)} indices" if len(self.indices) > 1 else ""
        return (
            f"{verb} {self.launched.family} at {closed.indices[0].level:,.2f} at the close of "
            f"{self.launched.day}, with {constituents}{several}."
        )

    def warnings(self) -> list[str]:
        """What the rules warned of at the first close."""
        return [f"{d.index}, {d.day}: {d.message}" for d in self.decisions if isinstance(d, Warned)]


def _require_sound_terms(launched: IndexLaunched) -> None:
    if not _FAMILY_ID.fullmatch(launched.family):
        raise InputError(
            f"{launched.family!r} cannot be an index's id. Use up to 60 letters, digits, - and _."
        )
    if launched.base is not None and not _SMALLEST_BASE <= launched.base <= _LARGEST_BASE:
        raise InputError(
            f"The base value must be from {_SMALLEST_BASE:g} to {_LARGEST_BASE:g}, not {launched.base}."
        )
    require_a_close(launched.day, "Launch")


def _require_free_id(entry: Entry, family: str, earlier: IndexLaunched | None) -> None:
    if earlier is not None:
        raise InputError(
            Message(
                f"{family} was launched on {earlier.day}, on other terms. Start another with ",
                option(as_=...),
                ", or amend this one. If it was a mistake: ",
                call("cancel", event_id=f"launch:{family}", reason=...),
            )
        )
    if alike := entry.known.one(
        f"select family from rulebooks where family = :family collate nocase and {STANDS}", family=family
    ):
        raise InputError(
            Message(
                f"{family} differs only in case from the launch {alike[0]}, so on Windows or a Mac their "
                "files would overwrite each other. Choose another id with ",
                option(as_=...),
                ".",
            )
        )


def _require_prices(entry: Entry, day: date) -> None:
    first, last = entry.totals.first_priced, entry.totals.last_priced
    if first is None or last is None:
        words = "No prices are on record. Record securities and prices first: "
        raise InputError(Message(words, call("record", sources=...)))
    if not first <= day <= last:
        raise InputError(
            f"Prices are on record from {first} to {last}, so nothing can be valued at the close of {day}. "
            "Launch on one of those days, or record more prices."
        )
