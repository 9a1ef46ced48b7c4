"""Two states of an index side by side, apart in time, in what was known, or in both."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime

from groundrules.domain import wording
from groundrules.storage import streams
from ..index_state.caveats import error_words
from ..index_state.history import previous_session
from ..index_state.moments import When
from ..index_state.show import show
from ..index_state.snapshot import Constituent, IndexSnapshot
from ..read_model.as_known import KnownLedger
from ..results.answers import Difference, LineDifference, Side
from ..results.rows import Rows

_FIGURES = ("weight", "price", "rate", "shares", "investability", "capping")
_TOTALS = ("total_return", "net_return", "divisor")


def difference(
    index: str, first: KnownLedger, at: When | None, second: KnownLedger, to: When | None
) -> Difference:
    """How two states of an index differ. `first is second` unless what was known is being compared."""
    old = show(first, index, at)
    if first is second and at is None and to is None:
        old = show(first, index, max(previous_session(first, index, old.date), first.index(index).started))
    new = show(second, index, to if to is not None or first is second else at or old.date)
    before, after = _side(first, old), _side(second, new)
    was, now = ({line.security: line for line in state.constituents} for state in (old, new))
    lines = filter(None, (_line(was.get(name), now.get(name)) for name in was.keys() | now.keys()))
    rows = Rows(LineDifference, sorted(lines, key=_importance))
    basis_points = (new.level / old.level - 1) * 1e4 if old.level else None
    sentences = [
        f"{index}, from {_label(old, before, after)} to {_label(new, after, before)}",
        *_sentences(before, after, basis_points, rows),
        *(
            f"{name} goes from being priced in {was[name].currency} to {now[name].currency}."
            for name in sorted(was.keys() & now.keys())
            if was[name].currency != now[name].currency
        ),
        *_restatements_between(first, second, index, str(max(old.date, new.date))),
        *dict.fromkeys(filter(None, (old.note, new.note))),
    ]
    return Difference(index, before, after, basis_points, rows, tuple(sentences))


def _side(known: KnownLedger, state: IndexSnapshot) -> Side:
    figures = state.level, state.total_return, state.net_return, state.divisor, len(state.constituents)
    return Side(state.date, state.phase, known.position, state.rulebook, *figures, state.in_force_from)


def _line(old: Constituent | None, new: Constituent | None) -> LineDifference | None:
    line = new or old
    if line is None:
        return None
    pairs = {name: (getattr(old, name, None), getattr(new, name, None)) for name in _FIGURES}
    differing = [name for name, (was, now) in pairs.items() if was != now]
    if not differing:
        return None
    causes = ", ".join(name for name in differing if name != "weight") or "weight"
    change = "added" if old is None else "removed" if new is None else causes
    figures = {
        f"{name}_{side}": pair[n]
        for name, pair in pairs.items()
        for n, side in enumerate(("before", "after"))
    }
    return LineDifference(line.security, line.name, change, **figures)


def _is_reweighted(line: LineDifference) -> bool:
    return any(name in line.change for name in ("shares", "investability", "capping"))


def _importance(line: LineDifference) -> tuple[bool, bool, float, str]:
    moved = abs((line.weight_after or 0) - (line.weight_before or 0))
    return line.change not in ("added", "removed"), not _is_reweighted(line), -moved, line.security


def _label(state: IndexSnapshot, side: Side, other: Side) -> str:
    when = f"the {side.phase} of {side.date}"
    if isinstance(state.at, datetime):
        when = wording.instant(state.at) + (f" (after {when})" if side.phase == "open" else f" ({when})")
    return when + (f" as known at position {side.position}" if side.position != other.position else "")


def _sentences(
    before: Side, after: Side, basis_points: float | None, lines: Rows[LineDifference]
) -> Iterator[str]:
    if before.level == after.level:
        yield f"The level is {before.level:,.4f} in both."
    else:
        apart = "" if basis_points is None else f" ({basis_points:+,.2f} bp)"
        if (before.date, before.phase) == (after.date, after.phase):
            # The same close as known at two times: an error has the size that `levels` and `explain` give it.
            apart = error_words(*(side.level for side in sorted((before, after), key=lambda s: s.position)))
        yield f"The level goes from {before.level:,.4f} to {after.level:,.4f}{apart}."
    for name in _TOTALS:
        if (was := getattr(before, name)) != (now := getattr(after, name)):
            was, now = ("none" if value is None else f"{value:,.4f}" for value in (was, now))
            yield f"The {name.replace('_', ' ')} goes from {was} to {now}."
    if before.rulebook != after.rulebook:
        yield f"The rulebook goes from {before.rulebook} to {after.rulebook}."
    groups = {
        "Added": [line.security for line in lines if line.change == "added"],
        "Removed": [line.security for line in lines if line.change == "removed"],
        "Shares or factors differ": [line.security for line in lines if _is_reweighted(line)],
    }
    yield from (f"{label}: {wording.listed(sorted(names))}." for label, names in groups.items() if names)
    if not groups["Added"] and not groups["Removed"]:
        yield "The constituents are the same." if lines else "No constituent differs in any figure."


def _restatements_between(first: KnownLedger, second: KnownLedger, index: str, day: str) -> Iterator[str]:
    earlier, later = sorted((first, second), key=lambda known: known.position)
    rows = later.query(
        "select position, date, detail from events where position > :after and position <= :known "
        "and kind = 'restated' and stream = :stream and date <= :day order by position",
        after=earlier.position,
        stream=streams.of_family(later.index(index).family),
        day=day,
    )
    for position, first_day, reason in rows:
        _, at, by = later.recording(position)
        yield f'In between, on {wording.instant(at)}, {by} restated the days from {first_day}: "{reason}".'
