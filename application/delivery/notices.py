"""A day's notices, in plain words: reviews, changes, corrections, amendments and cessations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from groundrules.domain.events.recorded import Amendment, Cessation
from groundrules.domain.wording import clause, counted, figure, instant, percent
from groundrules.projections.audit.corrections import RESTATEMENT, Correction
from groundrules.projections.index_state.history import Change
from ..analysis.look_ahead import ForecastChange
from .bulletin import Bulletin

_MOST_ADJUSTMENTS_TOLD = 12
_MOST_DAYS_TOLD = 60
_AnyChange = Change | ForecastChange


def notices(bulletin: Bulletin) -> dict[str, list[str]]:
    """The lines of each notice, by its kind."""
    state, corrected = bulletin.state, bulletin.corrections
    bodies = {
        "review": list(_review(bulletin)),
        "changes": list(_changes_between_reviews(bulletin)),
        "restatement": [words for c in corrected if c.kind == RESTATEMENT for words in _correction(c)],
        "forward-correction": [words for c in corrected if c.kind != RESTATEMENT for words in _correction(c)],
        "amendment": list(_amendments(bulletin)),
        "cessation": list(_cessations(bulletin)),
    }
    heading = f"{state.name} ({state.index}), at the close of {state.date}"
    return {
        kind: [f"Notice of {kind.replace('-', ' ')}", heading, *body] for kind, body in bodies.items() if body
    }


def _is_review(change: _AnyChange) -> bool:
    return change.cause.startswith("review-")


def _named(bulletin: Bulletin, security: str) -> str:
    return f"{security} ({bulletin.names[security]})" if security in bulletin.names else security


def _review(bulletin: Bulletin) -> Iterator[str]:
    state, review, after = bulletin.state, bulletin.review, bulletin.after_review
    if bulletin.reviewed:
        yield from ("", f"The review took effect before the open of {state.date}.")
        yield from _told(bulletin, list(filter(_is_review, bulletin.applied))) or ["  Nothing changed."]
    if review is None or (review.indicative and review.day != state.date):
        return
    ranks = f"on the ranks of {review.day}, under {clause(review.rule)}"
    yield ""
    if review.indicative:
        yield f"This list for the review effective {review.effective} is only indicative, {ranks}."
    else:
        yield f"A review takes effect before the open of {review.effective}, {ranks}."
    joining, leaving = review.joining, review.leaving
    if after is not None:
        now, then = ({line.security for line in lines} for lines in (state.constituents, after.lines))
        joining, leaving = tuple(sorted(then - now)), tuple(sorted(now - then))
        yield "These are the changes from today to that open, with any that facts bring in between."
    # An announcement does not say which group a company joins.
    target = state.index if after else bulletin.family
    yield from (f"  {_named(bulletin, unit)} joins {target}." for unit in joining)
    yield from (f"  {_named(bulletin, unit)} leaves {state.index}." for unit in leaving)
    if not joining and not leaving:
        yield "  Nobody joins or leaves."
    if review.reserve:
        yield f"The reserve list is, in order: {', '.join(review.reserve)}."
    if after is not None:
        yield "The pro-forma file has the shares and factors. Later facts and closes can still alter them."


def _changes_between_reviews(bulletin: Bulletin) -> Iterator[str]:
    by_day: dict[date, list[_AnyChange]] = defaultdict(list)
    changes: tuple[_AnyChange, ...] = (*bulletin.applied, *(bulletin.forecast or ()))
    for change in changes:
        if not _is_review(change) and change.cause != "launch":
            by_day[change.date].append(change)
    for day, its in sorted(by_day.items()):
        yield ""
        yield f"{'Made' if day <= bulletin.state.date else 'To be made'} before the open of {day}:"
        yield from _told(bulletin, its)


def _told(bulletin: Bulletin, changes: Sequence[_AnyChange]) -> list[str]:
    """A sentence for each addition and removal, and for the first few of the other changes."""
    moves = [change for change in changes if change.change in ("added", "removed", "revalued", "fault")]
    others = [change for change in changes if change.change not in ("added", "removed", "revalued", "fault")]
    told = [f"  {_sentence(bulletin, change)}" for change in (*moves, *others[:_MOST_ADJUSTMENTS_TOLD])]
    if (rest := len(others) - _MOST_ADJUSTMENTS_TOLD) > 0:
        told.append(f"  The notice and tracker tables have {counted(rest, 'more adjustment')}.")
    return told


def _sentence(bulletin: Bulletin, change: _AnyChange) -> str:
    doubt = change.depends_on if isinstance(change, ForecastChange) else None
    if change.security is None:
        return f"This day cannot be calculated as the facts stand, so nothing more is forecast. {doubt}"
    figures = f"{change.shares:,} shares, at an investability of {percent(change.investability or 0)}"
    if change.capping != 1:
        figures += f" and a factor of {figure(change.capping or 0)}"
    what = {
        "added": f"joins, with {figures}",
        "removed": "leaves",
        "revalued": "is valued at its exit price"
        + ("" if change.price is None else f", {figure(change.price)}"),
    }.get(change.change, f"is adjusted ({change.change.replace('_', ' ')}), and then has {figures}")
    why = f"under {clause(change.rule)}. The cause is {bulletin.causes[change.cause]}."
    expected = f" This is expected, not fixed: it depends on {doubt}." if doubt else ""
    return f"{_named(bulletin, change.security) or 'The divisor'} {what}, {why}{expected}"


def _correction(correction: Correction) -> Iterator[str]:
    first, last = correction.first_day, correction.last_day
    days = f"The close of {first}" if first == last else f"Each close from {first} to {last}"
    yield ""
    if correction.kind == RESTATEMENT:
        yield f"{days} was restated on {instant(correction.recorded_at)}. The new figures replace the old."
    else:
        yield (
            f"{days} stands as published, with the error below. It was corrected forward on "
            f"{instant(correction.recorded_at)}: from the next open the index is what it would have been."
        )
    yield f'The reason given: "{correction.reason}".'
    in_return = correction.largest_return_error_bp
    also = "" if in_return is None else f", and {in_return:+,.2f} bp in the total return"
    yield f"The largest error was {correction.largest_error_bp:+,.2f} bp in the level{also}."
    wrong = [day for day in correction.days if day.published != day.right]
    for day in wrong[:_MOST_DAYS_TOLD]:
        right = "is withdrawn" if day.right is None else f"should have been {day.right:,.4f}"
        error = "" if day.error_bp is None else f" ({day.error_bp:+,.2f} bp)"
        yield f"  {day.date} was published as {day.published:,.4f}{error}, and {right}."
    if len(wrong) > _MOST_DAYS_TOLD:
        yield f"  The level was wrong on {counted(len(wrong) - _MOST_DAYS_TOLD, 'more day')}."


def _instructions(bulletin: Bulletin) -> Iterable[object]:
    return (*bulletin.mandates, *(fact for _, fact in bulletin.scheduled))


def _amendments(bulletin: Bulletin) -> Iterator[str]:
    for fact in _instructions(bulletin):
        if isinstance(fact, Amendment):
            verb = "will follow" if fact.day > bulletin.state.date else "follows"
            yield ""
            yield f"By an amendment, from the open of {fact.day} it {verb} the rulebook {fact.rulebook.id}."
            yield f'The level does not jump. The reason given: "{fact.reason}".'


def _cessations(bulletin: Bulletin) -> Iterator[str]:
    for fact in _instructions(bulletin):
        if isinstance(fact, Cessation):
            yield ""
            yield f"The index ceases. Its last level is that of the close of {fact.last_day}."
            yield f'Its history stays on record. The reason given: "{fact.reason}".'
