"""The warnings of new findings that a command gives as it records input. They never make it fail."""

from __future__ import annotations

from contextlib import suppress
from datetime import date

import attrs

from groundrules.domain.messages import Message, call
from groundrules.domain.wording import counted
from ..calculation.inputs import Inputs
from .findings import acknowledgements
from .scan import Scan

_MOST_SHOWN = 5


@attrs.define
class NewFindings:
    """Warnings of the findings that an entry brings. Call `keep` once the entry is committed."""

    warnings: list[str] = attrs.Factory(list)
    _scan: Scan | None = None

    def keep(self) -> None:
        """Save the scan's work for the next command."""
        if self._scan is not None:
            with suppress(Exception):
                self._scan.keep()


def new_findings(inputs: Inputs) -> NewFindings:
    """The findings that the latest entry, or the draft, has brought. All that it could change is checked."""
    try:
        return _new_findings(inputs)
    except Exception as error:
        return NewFindings([Message(f"The new data could not be checked ({error!r}). Try ", call("check"))])


def _new_findings(inputs: Inputs) -> NewFindings:
    since = inputs.totals.affects_from
    if since is None:
        return NewFindings()
    # Closes after a gap show that the days before them were due.
    earlier = Inputs(inputs.store, inputs.entry - (not inputs.has_draft))
    since = min(since, earlier.last_priced_day or date.max)
    scan, hold_bp = Scan(inputs, since), inputs.desk.controls.hold_bp
    # `record` has its own warning for an unknown security.
    new = [
        finding
        for finding in scan.findings
        if finding.kind != "unknown-security" and finding.can_matter(finding.market_bp, hold_bp)
    ]
    if new:
        reasons = acknowledgements(inputs)
        known = {(finding.id, finding.kind) for finding in Scan(earlier, since).findings}
        new = [
            finding
            for finding in new
            if (finding.id, finding.kind) not in known and finding.reason_given(reasons) is None
        ]
    new.sort(key=lambda finding: -finding.market_bp)
    warnings = [f"{each.security or 'The market'} on {each.date}: {each.cause}" for each in new[:_MOST_SHOWN]]
    if len(new) > _MOST_SHOWN:
        warnings.append(f"The new data has {counted(len(new) - _MOST_SHOWN, 'smaller finding')} too.")
    return NewFindings([Message(words, " See ", call("check"), ".") for words in warnings], scan)
