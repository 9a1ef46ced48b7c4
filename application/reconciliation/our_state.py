"""Which state of an index a file is compared with: a close, an open, or an open that is still to come."""

from __future__ import annotations

import re
from datetime import date, datetime

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import NotFoundError
from groundrules.domain.messages import Message, option
from groundrules.domain.rulebook.trading_hours import opens_at
from groundrules.projections.index_state.moments import When, moment_of, parse_date, parse_when
from groundrules.projections.index_state.show import show
from groundrules.projections.index_state.snapshot import IndexSnapshot, constituents, snapshot
from groundrules.projections.read_model.as_known import KnownLedger
from ..analysis.look_ahead import look_ahead
from .theirs import TheirFigures

_DATE = r"\d{4}-\d\d-\d\d"


def our_state(
    known: KnownLedger, index: str, theirs: TheirFigures, at: When | None, dated: date | None
) -> IndexSnapshot:
    """The index at `at`, else on their file's date, else now. A day still to come is taken at its open."""
    asked, last = dated if at is None else parse_when(at), known.last_day(known.index(index).family)
    if dated and not isinstance(asked, datetime) and (own := state_in_our_file(known, index, theirs, dated)):
        return own
    if last and asked and not isinstance(asked, datetime) and index_days.on_or_before(asked) > last:
        return _coming_open(known, index, last, asked)
    return show(known, index, dated if at is None else at)


def state_in_our_file(
    known: KnownLedger, index: str, theirs: TheirFigures, day: date
) -> IndexSnapshot | None:
    """The state that one of our own files holds, if its name says that this is not its day's close."""
    if (theirs.lines or theirs.levels)[0].index != index:
        return None
    # The name of an opening or pro forma file gives the close whose prices it has.
    if coming := re.search(rf"\b(?:open|proforma)-{re.escape(index)}-({_DATE})\b", theirs.source):
        return _coming_open(known, index, parse_date(coming[1]), day)
    if re.search(rf"\b(?:holdings|{_DATE})-open\b", theirs.source):
        hours = known.rulebook(known.index(index).family, day).hours
        return snapshot(known, index, moment_of(known, index, opens_at(hours, day)))
    if "holdings-corrected-close" in theirs.source:
        return snapshot(known, index, moment_of(known, index, day)._replace(phase="correction"))
    return None


def _coming_open(known: KnownLedger, index: str, close: date, day: date) -> IndexSnapshot:
    """What the opening file or the pro forma file of a close holds for a later day."""
    state, family = show(known, index, close), known.index(index).family
    outlook = look_ahead(known, [family], close, 1, to_review=True)[family]
    for coming in (outlook.next_open, outlook.after_review):
        if coming is not None and coming.day == day and (opening := coming.holdings.openings.get(index)):
            return attrs.evolve(
                state,
                date=day,
                phase="open",
                level=opening.level,
                divisor=opening.divisor,
                constituents=constituents(coming.holdings, index, known.directory, day),
                note=f"Their file is compared with the open of {day}, as foreseen at the closes of {close}.",
            )
    raise NotFoundError(
        Message(
            f"At the close of {close}, {index} has no opening or pro forma file for {day}. "
            "To compare with a close that is published, add ",
            option(at=close),
            ".",
        )
    )
