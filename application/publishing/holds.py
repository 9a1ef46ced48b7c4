"""A hold: one reason why a day of some launches may not go out, and what would lift it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date

import attrs

from groundrules.domain.events.publication import Doubt
from groundrules.domain.messages import Cure, Message, call, joined, worded
from groundrules.domain.wording import counted, listed, printable
from groundrules.projections.read_model.desk import WaitingEntry
from ..checks.findings import Finding
from .restatement import basis_points

FINDING, APPROVAL, FAULT, RESTATEMENT, GAP = "finding", "approval", "fault", "restatement", "gap"
# These keep a message to a few lines. The result's fields have the rest.
MOST_LAUNCHES_NAMED = 6
_MOST_DOUBTS_WARNED_OF = 5
_MOST_FINDINGS_TOLD = 10


@attrs.frozen
class Hold:
    """One reason for not publishing a day. The indices of a launch are held together."""

    kind: str
    """`finding`, `approval`, `fault`, `restatement` or `gap`."""
    id: str
    date: date
    families: tuple[str, ...]
    """The ids of the launches that it holds."""
    cause: str
    cures: tuple[Cure, ...] = attrs.field(default=(), hash=False)
    """What would lift it, the likeliest first."""
    command: str = attrs.field(init=False)
    """A message that holds the first of those, or nothing."""
    security: str = ""
    indices: tuple[str, ...] = ()
    """The indices that it concerns directly."""
    impacts: dict[str, float] = attrs.Factory(dict)
    """The likely error of each index, in basis points, where that is known."""
    finding: Finding | None = None

    @command.default
    def _first_cure(self) -> str:
        return Message(*self.cures[:1])

    @property
    def impact_bp(self) -> float | None:
        """The largest likely error of any index, in basis points."""
        return max(self.impacts.values(), default=None)

    @property
    def message(self) -> Message:
        """The whole hold in words: what is held, why, what is at stake, and the cures."""
        verb = "is" if len(self.families) == 1 else "are"
        held = f"{listed(self.families, MOST_LAUNCHES_NAMED)} {verb} held on {self.date}. "
        lines: list[str] = [Message(held, f"{self.security}: " if self.security else "", self.cause)]
        if self.finding and self.finding.seat:
            lines.append(f"  {self.finding.seat}")
        if self.finding and self.finding.is_sized and self.impact_bp:
            index = max(self.impacts, key=self.impacts.__getitem__)
            lines.append(f"  If the data is wrong, {index} is out by {basis_points(self.impact_bp)} bp.")
        # Of a finding's own cures, only the likeliest is shown. `check` lists the others.
        others = self.finding.cures[1:] if self.finding else ()
        lines += [Message(f"  {cure.words}: ", cure) for cure in self.cures if cure not in others]
        if others:
            lines.append(Message("  For other cures: ", call("check", holding=True)))
        return joined("\n", lines)

    def offering(self, tried: Finding) -> Hold:
        """The same hold, with the cures of its finding that were tried and work, and what that showed."""
        assert self.finding is not None
        finding = attrs.evolve(self.finding.offering(tried.cures), cause=tried.cause)
        cures = (*(cure.titled(cure.words or "Mend it") for cure in tried.cures), *self.cures)
        return attrs.evolve(self, cause=tried.cause, cures=cures, finding=finding)

    def as_doubt(self) -> Doubt:
        """The hold as the ledger stores it, which is without its cures."""
        kind = self.finding.kind if self.finding else self.kind
        impacts = {index: self.impacts.get(index, 0.0) for index in self.indices}
        return Doubt(self.date, self.id, kind, self.security, without_commands(self.cause), impacts)

    def __str__(self) -> str:
        return self.message


def without_commands(text: str) -> str:
    """A message with each cure in words alone, for a reader who cannot carry it out."""
    return worded(text, lambda cure: cure.words or cure.verb)


def hold_for_finding(finding: Finding, family: str, day: date) -> Hold:
    """The hold of one launch's day by a finding that has been weighed for them."""
    accept = call("acknowledge", finding=finding.id, reason=...).titled("Acknowledge that the data is right")
    indices = tuple(finding.holds.split(";"))
    return Hold(
        FINDING,
        finding.id,
        day,
        (family,),
        finding.cause,
        (accept,),
        finding.security,
        indices,
        {index: finding.impacts.get(index, 0.0) for index in indices},
        finding,
    )


def hold_for_approval(waiting: WaitingEntry, family: str, day: date) -> Hold:
    """The hold of one launch's day by an entry that awaits a second person."""
    cause = (
        f"Entry {waiting.entry} ({waiting.command}: {waiting.summary}) awaits the approval of "
        f"someone other than {printable(waiting.by)}."
    )
    approve = call("approve", waiting.entry).titled(f"Approve entry {waiting.entry}")
    return Hold(APPROVAL, f"entry-{waiting.entry}", day, (family,), cause, (approve,))


def merged(holds: Iterable[Hold]) -> list[Hold]:
    """One hold for each cause, however many launches it holds: by day, then the largest first."""
    alike: dict[tuple[date, str, str], list[Hold]] = {}
    for hold in holds:
        alike.setdefault((hold.date, hold.id, hold.cause), []).append(hold)
    each_cause = (
        attrs.evolve(
            same[0],
            families=tuple(sorted({family for hold in same for family in hold.families})),
            indices=tuple(sorted({index for hold in same for index in hold.indices})),
            impacts={index: impact for hold in same for index, impact in hold.impacts.items()},
        )
        for same in alike.values()
    )
    return sorted(each_cause, key=lambda hold: (hold.date, -(hold.impact_bp or 0), hold.id))


def messages_of(holds: Sequence[Hold]) -> list[str]:
    """Each hold in words. Of a great many findings, only the first few are told, and the rest counted."""
    rest = [hold for hold in holds if hold.kind == FINDING][_MOST_FINDINGS_TOLD:]
    told: list[str] = [hold.message for hold in holds if not any(hold is each for each in rest)]
    more = Message(f"... and {counted(len(rest), 'more finding')}: ", call("check", holding=True))
    return [*told, more] if rest else told


def doubt_warnings(doubts: Sequence[Hold]) -> list[str]:
    """A warning of each of the largest findings that a command went past."""
    largest: dict[str, Hold] = {}
    for hold in sorted(doubts, key=lambda hold: -(hold.impact_bp or 0)):
        largest.setdefault(hold.id, hold)
    warnings = []
    for hold in list(largest.values())[:_MOST_DOUBTS_WARNED_OF]:
        size = hold.impact_bp if hold.finding and hold.finding.is_sized else None
        worth = f" It is worth up to {basis_points(size)} bp." if size else ""
        warnings.append(f"{hold.security or 'Closes'} on {hold.date}: {hold.cause}{worth}")
    return warnings
