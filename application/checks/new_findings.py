"""What a command that records input says of the checks. Nothing here can make it fail."""

from __future__ import annotations

from contextlib import suppress
from datetime import date

import attrs

from groundrules.domain.wording import counted
from ..calculation.inputs import Inputs
from .findings import acknowledgements, can_matter
from .scan import Scan

_MOST_SHOWN = 5


@attrs.define
class NewFindings:
    """`warnings` is ready at once. Call `keep` when the input is committed."""

    warnings: list[str] = attrs.Factory(list)
    _scan: Scan | None = None

    def keep(self) -> None:
        if self._scan is not None:
            with suppress(Exception):
                self._scan.keep()


def new_findings(inputs: Inputs) -> NewFindings:
    """The findings that the latest entry, or the draft, has brought. All that it could change is checked."""
    try:
        return _new_findings(inputs)
    except Exception as error:
        return NewFindings([f"The new data could not be checked ({error!r}). Run `groundrules check`."])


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
        doubt
        for doubt in scan.doubts
        if doubt.kind != "unknown-security" and can_matter(doubt, doubt.market_bp, hold_bp)
    ]
    if new:
        reasons, known = (
            acknowledgements(inputs),
            {(doubt.public_id, doubt.kind) for doubt in Scan(earlier, since).doubts},
        )
        new = [
            doubt
            for doubt in new
            if (doubt.public_id, doubt.kind) not in known and doubt.acknowledged(reasons) is None
        ]
    new.sort(key=lambda doubt: -doubt.market_bp)
    warnings = [
        f"{doubt.subject or 'The market'} on {doubt.date}: {doubt.cause} See `groundrules check`."
        for doubt in new[:_MOST_SHOWN]
    ]
    if len(new) > _MOST_SHOWN:
        warnings.append(
            f"The new data has {counted(len(new) - _MOST_SHOWN, 'smaller finding')} too. See `groundrules "
            "check`."
        )
    return NewFindings(warnings, scan)
