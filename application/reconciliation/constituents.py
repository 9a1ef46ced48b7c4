"""An index beside somebody else's constituents or holdings: which state to compare, and the verdict."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence

from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted, figure, listed
from groundrules.projections.index_state.moments import When, parse_when
from groundrules.projections.index_state.snapshot import Constituent, IndexSnapshot
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.results.rows import Rows
from .comparison import Comparison
from .matching import Matched, match
from .our_state import our_state
from .results import Discrepancy, Reconciliation, largest_first
from .theirs import TheirFigures, TheirLine

_OWN_HOLDING = re.compile(
    r"qty|quantity|units|nominal|holdings?|position|shares\W*held"
    r"|(?:fund|portfolio)[\W_]*(?:weight|wt|shares|qty|quantity)\W*",
    re.IGNORECASE,
)
"""The heading of a fund's own holdings, in a file that may give the index's beside them."""


def compare_constituents(
    known: KnownLedger, index: str, theirs: TheirFigures, at: When | None, tolerance_bp: float
) -> Reconciliation:
    """They agree if figures were compared, and what differs or has no figure is within the tolerance."""
    days = sorted({line.day for line in theirs.lines if line.day})
    state = our_state(known, index, theirs, at, days[-1] if days else None)
    day = state.date if state.date in days or not days else days[-1]
    warnings = [state.note] if state.note else []
    if at is not None and day not in (state.date, parse_when(at)):
        warnings.append(f"Their file is of {day}, and is compared with the {state.phase} of {state.date}.")
    lines = [line for line in theirs.lines if line.day in (None, day)]
    if others := len(theirs.lines) - len(lines):
        warnings.append(
            f"Only their rows of {day} were compared, and not the {others:,} of other dates. "
            "If the dates are those of a fund's lots, ignore that column."
        )
    matched, comparison, differences = _compared(known, state, lines, is_fund=theirs.is_fund)
    # A column that we did not understand matters if no other gave their holdings.
    unread = theirs.unread
    if comparison.unseen:
        unread = [] if comparison.is_of_a_fund else list(filter(_OWN_HOLDING.fullmatch, unread))
    # If the file gives holdings, a line that has only a price has not been compared.
    figured = comparison.unseen or {security for security, line in matched.held.items() if line.figures}
    unfigured = matched.held.keys() - figured
    blank = [line for line in state.constituents if line.security in unfigured]
    obstacles = list(_obstacles(matched, blank, differences, unread, tolerance_bp))
    whole = math.fsum(row.impact_bp or 0 for row in differences)
    compared = ["membership", *(name.replace("_", " ") for name in comparison.compared)]
    sentences = [
        f"{index} at the {state.phase} of {state.date}, beside {theirs.source}: {len(matched.held):,} of our "
        f"{counted(len(state.constituents), 'constituent')} matched. Compared: {', '.join(compared)}.",
        *comparison.allowances,
    ]
    if comparison.compared and not (comparison.unseen or unread):
        sentences.append(
            "Their file gives no shares, market values or weights, so their holdings were not compared."
        )
    elif (unseen_bp := max(comparison.unseen.values(), default=0) * 1e4) > tolerance_bp:
        sentences.append(f"Their rounding could hide up to {unseen_bp:,.2f} bp in a holding.")
    if matched.added_up:
        sentences.append(f"Their rows for {listed(sorted(matched.added_up))} were added up.")
    if matched.left_out:
        sentences.append(f"Left out as totals or cash: {listed(matched.left_out)}.")
    if differences:
        verdict = "within" if whole <= tolerance_bp else "above"
        sentences.append(
            f"{counted(len(differences), 'difference')}, of {whole:,.2f} bp in all: {verdict} the tolerance "
            f"of {figure(tolerance_bp)} bp."
        )
    elif not obstacles:
        sentences.append("Nothing differs, beyond their rounding.")
    return Reconciliation(
        index=index,
        compared="constituents",
        date=state.date,
        tolerance_bp=tolerance_bp,
        agrees=whole <= tolerance_bp and not obstacles,
        differences=differences,
        sentences=(*sentences, *obstacles),
        warnings=tuple(warnings),
    )


def _compared(
    known: KnownLedger, state: IndexSnapshot, lines: Sequence[TheirLine], *, is_fund: bool
) -> tuple[Matched, Comparison, Rows[Discrepancy]]:
    """Their lines beside ours. If reading their names as ids or as tickers matters, the better fit wins."""
    directory, readings = known.directory, []
    names = {name for line in lines for name in line.names} & directory.takers.keys()
    day = state.date
    twofold = sorted(n for n in names if directory.owner_of_closes(n, day) != directory.subject(n, day))
    for by_ticker in (False, True) if twofold else (False,):
        matched = match(known, state, lines, by_ticker=by_ticker)
        comparison = Comparison(known, state, matched, is_fund=is_fund)
        if twofold:
            meaning = "the day's tickers" if by_ticker else "our ids"
            comparison.allowances.append(
                f"Their names were taken to be {meaning}, which matters for {listed(twofold)}."
            )
        readings.append((matched, comparison, largest_first(comparison.differences())))
    return min(readings, key=lambda reading: len(reading[2]))


def _obstacles(
    matched: Matched,
    blank: Sequence[Constituent],
    differences: Sequence[Discrepancy],
    unread: Sequence[str],
    tolerance_bp: float,
) -> Iterator[str]:
    """What keeps us from saying that they agree, however small the differences. `blank` have no figure."""
    if not matched.held:
        yield "None of their rows is one of our constituents. Check that the file is of this index."
    elif unread:
        yield Message(
            f"Their holdings may be under {listed(unread)}, which we did not read, so we cannot say "
            "that they agree. Add ",
            option(columns={unread[0]: "shares"}),
            " (or weight, or market_value), or else ",
            option(ignore=list(unread)),
            ".",
        )
    elif len(blank) == len(matched.held):
        yield "No figure was compared, so we cannot say that they agree. Add their shares or weights."
    elif (weight := math.fsum(line.weight for line in blank)) * 1e4 > tolerance_bp:
        yield (
            f"They give no figure for {listed([line.security for line in blank])}, which we weigh at "
            f"{weight:.2%}, so we cannot say that they agree."
        )
    if unweighed := sum(row.impact_bp is None for row in differences):
        yield f"{counted(unweighed, 'line')} of theirs cannot be weighed, so we do not agree."
