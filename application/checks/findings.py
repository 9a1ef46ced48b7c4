"""A finding: a doubt about the data, with its impact on the indices and what would mend it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date

import attrs

from groundrules.domain.events.recorded import FindingAcknowledged
from groundrules.projections.results.rows import Rows
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from .evidence.cures import Cure as Cure
from .evidence.cures import cancel, command_of
from .evidence.doubts import Doubt, Subject

_WORTH_SHOWING = 0.1
"""The part of the hold threshold below which a finding cannot matter to any index."""


@attrs.frozen
class Finding:
    id: str
    """The same for as long as the figures behind it are the same."""
    date: date
    security: str
    """Or the country, currency, pair or index, as `about` says. Empty where a whole day is in doubt."""
    kind: str
    cause: str
    command: str
    """What would mend it, if the likely cause is the true one."""
    acknowledged: str | None = None
    """The reason given, if an operator has said that the data is right."""
    impact_bp: float = 0.0
    """The largest of `impacts`; with no index launched, the impact on the whole market."""
    holds: str = ""
    """The indices that it holds, or would have held, joined by `;`."""
    about: Subject = "security"
    impacts: dict[str, float] = attrs.field(factory=dict, hash=False)
    """By index, the error in basis points if the suspicion is true."""
    facts: tuple[str, ...] = ()
    """The ids of the facts in doubt."""
    cures: tuple[Cure, ...] = attrs.field(default=(), hash=False)
    """The likeliest first."""

    @classmethod
    def of(
        cls, doubt: Doubt, impacts: Mapping[str, float], hold_bp: float, acknowledged: str | None = None
    ) -> Finding:
        held = [index for index in sorted(impacts) if impacts[index] >= hold_bp and acknowledged is None]
        return cls(
            doubt.public_id, doubt.date, doubt.subject, doubt.kind, doubt.cause, command_of(doubt.cures),
            acknowledged, max(impacts.values(), default=0.0), ";".join(held), doubt.about,
            dict(sorted(impacts.items())), doubt.facts, doubt.cures,
        )  # fmt: skip


class Findings(Rows[Finding]):
    """Findings, the largest impact first."""

    def __init__(self, findings: Iterable[Finding] = (), left_out: int = 0) -> None:
        super().__init__(Finding, sorted(findings, key=lambda each: (-each.impact_bp, each.date, each.id)))
        self.left_out = left_out
        """How many more there are that cannot matter to any index."""


def can_matter(doubt: Doubt, impact_bp: float, hold_bp: float) -> bool:
    return doubt.is_notice or impact_bp >= min(hold_bp, 1) * _WORTH_SHOWING


def acknowledgements(inputs: Inputs) -> dict[str, str]:
    """The reason for each finding that is acknowledged, by its id."""
    reasons = {}
    for event in inputs.events(streams.ACKNOWLEDGEMENTS):
        if isinstance(event, FindingAcknowledged):
            reasons[event.finding] = event.reason
        else:
            reasons.pop(getattr(event, "finding", ""), None)
    return reasons


def cancel_command(event_id: str, reason: str) -> str:
    return cancel(event_id, reason).command
