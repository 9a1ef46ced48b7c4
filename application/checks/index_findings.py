"""Findings that only an index's own rules can see, such as weights that a capping left outside its limits.

The rules report each as a `Warned` decision that says how much of the index is misplaced.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from groundrules.domain.events.decisions import Decision, RulebookAdopted, Warned
from groundrules.domain.messages import Cure, call
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.queries import warnings_in_doubt
from .evidence import cures
from .findings import BASIS_POINTS, Finding, finding_id
from .impact import rounded_bp

_ABOUT_ENTRANTS = ("entrant-above-limit", "entrant-overweight")
KINDS = (*_ABOUT_ENTRANTS, "outside-limits", "no-closures", "missing-field", "stale-field", "empty")


def index_findings(decisions: Mapping[str, Sequence[Decision]]) -> Iterator[tuple[str, Finding]]:
    """The findings among some launches' decisions, each with its launch. They hold whatever their size."""
    for family, made in decisions.items():
        for warning in made:
            if type(warning) is Warned and warning.misplaced is not None:
                is_line = warning.about in _ABOUT_ENTRANTS
                finding = Finding(
                    _id(warning),
                    warning.day,
                    warning.security if is_line else warning.index,
                    warning.about,
                    warning.message,
                    _cures(family, warning, made),
                    about="security" if is_line else "index",
                    is_notice=True,
                )
                impact = rounded_bp(warning.misplaced * BASIS_POINTS)
                yield family, finding.weighed({warning.index: impact}, [warning.index])


def published_warnings(known: KnownLedger, first: date) -> dict[str, list[Decision]]:
    """By launch, the warnings of days from `first` that went out in doubt. Reading spares a replay."""
    warnings: dict[str, list[Decision]] = {}
    for family, warning in warnings_in_doubt(known, KINDS, first):
        warnings.setdefault(family, []).append(warning)
    return warnings


def _id(warning: Warned) -> str:
    """The digest leaves out the subject, which is in the id itself, so that an id can be checked alone."""
    subject = f"{warning.index}:{warning.security}" if warning.security else warning.index
    return finding_id(warning.day, subject, warning.about)


def is_id_of_index_finding(name: str, day: date) -> bool:
    """Whether an id is one that such a finding could have on that day.

    A launch that one of them refused is not on record, so no replay can show that the finding stands.
    """
    return any(name == finding_id(day, name[len(f"{day}-") : name.rfind("-")], kind) for kind in KINDS)


def _cures(family: str, warning: Warned, made: Sequence[Decision]) -> tuple[Cure, ...]:
    match warning.about:
        case kind if kind in _ABOUT_ENTRANTS:
            # A recap needs notice, so it cannot lift this day's hold.
            terms = {"effective": ..., "announced": warning.day, "reason": ..., "approved_by": ...}
            words = "Acknowledge this, and give notice of a recap"
            return (
                cures.record_event(words, "exception", None, action="recap", index=warning.index, **terms),
            )
        case "outside-limits":
            # A day has one amendment, so the one that brought these limits must go before another can come.
            if adopted := next((each for each in made if isinstance(each, RulebookAdopted)), None):
                withdraw = call("cancel", event_id=adopted.cause, reason=...)
                return (withdraw.titled("Cancel the amendment, and then amend to limits that can be met"),)
            amend = call("amend", index=family, to=..., on=warning.day, reason=...)
            return (amend.titled("Move the index to a rulebook whose limits can be met"),)
        case "no-closures":
            year = {"start": date(warning.day.year, 1, 1), "end": date(warning.day.year + 1, 12, 31)}
            listing = call("closures", country=warning.security, **year)
            return listing.titled("List its holidays, to be checked"), cures.record_file(
                "Record its closures"
            )
        case _ if warning.security == "dividend_yield":
            return (cures.record_file("Record the dividends of the year before"),)
        case _:
            return (cures.record_file("Record the column or field that is missing"),)
