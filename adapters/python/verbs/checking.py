"""The verbs that find suspicious data, and that work the desk's controls."""

from __future__ import annotations

from datetime import date
from typing import TYPE_CHECKING, Any

from groundrules.domain.errors import InputError
from groundrules.domain.messages import Message, option
from .base import LedgerBase
from .values import checked_text, entry_number, on_or_off, optional_text, period

if TYPE_CHECKING:
    from groundrules.application.analysis.preview import Preview
    from groundrules.application.checks.acknowledge import Acknowledgement
    from groundrules.application.checks.findings import Findings
    from groundrules.application.desk.approve import Approval
    from groundrules.projections.index_state.moments import KnownAt
    from .results import DeskState


class CheckingVerbs(LedgerBase):
    """What an operator does about doubtful data, and about entries that wait for approval."""

    def check(
        self,
        *,
        start: str | date | None = None,
        end: str | date | None = None,
        security: str | None = None,
        acknowledged: bool = False,
        kind: str | None = None,
        holding: bool = False,
        all: bool = False,
    ) -> Findings:
        """Suspicious data, the largest impact first. `left_out` counts the findings that cannot matter.

        Args:
            security (ID): Only the findings about this security, country or currency.
            acknowledged: List acknowledged findings too.
            kind (KIND): Only findings of this kind.
            holding: Only findings that hold an index.
            all: List acknowledged findings too, and those that cannot matter to any index.
        """
        from groundrules.application.checks.check import check

        if security == "":
            raise InputError("The security is empty. Name one, or leave it out.")
        days, acknowledged = period(start, end), acknowledged or all
        return check(self._known(), *days, security, acknowledged, kind=kind, holding=holding, everything=all)

    def acknowledge(self, finding: str, *more: str, reason: str, by: str | None = None) -> Acknowledgement:
        """Record that the data behind findings of `check` is right.

        Args:
            finding (FINDING): Ids from `check`.
            reason: Why the data is right.
        """
        from groundrules.application.checks.acknowledge import acknowledge

        reason = checked_text(reason)
        return acknowledge(self._model(), (finding, *more), reason, by=self._author(by))

    def controls(
        self,
        *,
        hold_bp: float | None = None,
        four_eyes: bool | None = None,
        reason: str | None = None,
        by: str | None = None,
        known_at: KnownAt | None = None,
    ) -> DeskState:
        """The desk's controls and what waits for approval, after changing any controls that are given.

        Args:
            hold_bp: Hold an index for a finding that could move it by this many basis points. At first, 1.
            four_eyes: Whether everything but new closes and rates waits for a second person's approval.
        """
        from groundrules.application.desk.controls import set_controls
        from groundrules.projections.read_model.desk import Desk
        from .results import DeskState

        outcome: tuple[Any, ...] = ()
        if (hold_bp, four_eyes) != (None, None):
            if known_at is not None:
                raise InputError(Message("The past cannot be changed. Leave out ", option(known_at=...), "."))
            four_eyes = on_or_off(four_eyes, "four_eyes")
            words, author = optional_text(reason) or "No reason was given.", self._author(by)
            model = self._model(create=True)
            done = set_controls(model, hold_bp=hold_bp, four_eyes=four_eyes, reason=words, by=author)
            outcome = done.summary, done.warnings, done.entry
        elif reason is not None:
            controls = Message(option(hold_bp=...), " or ", option(four_eyes=...))
            raise InputError("A reason was given, but no control. Add " + controls + ".")
        desk = Desk(self._known(known_at))
        now = desk.controls
        return DeskState(now.hold_bp, now.four_eyes, list(desk.waiting), *outcome)

    def approve(self, *entries: int, by: str | None = None) -> Approval:
        """Approve journal entries that somebody else made, all or none.

        Args:
            entries (ENTRY): The numbers that `controls` lists as waiting.
        """
        from groundrules.application.desk.approve import approve

        return approve(self._model(), [*map(entry_number, entries)], by=self._author(by))

    def preview_approve(self, *entries: int) -> Preview:
        """What journal entries hold, and what difference each makes to the indices. Nothing is approved.

        Args:
            entries (ENTRY): The numbers that `controls` lists as waiting.
        """
        from groundrules.application.analysis.approval import preview_approval

        return preview_approval(self._model(), [*map(entry_number, entries)])
