"""A day's notices, in plain words: reviews, changes, corrections, amendments and cessations."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

from groundrules.domain.causes import LAUNCH, is_review
from groundrules.domain.events.recorded import Amendment, Cessation
from groundrules.domain.wording import clause, counted, figure, instant, percent
from groundrules.projections.audit.corrections import RESTATEMENT, Correction
from groundrules.projections.index_state.history import Change
from ..analysis.look_ahead import ForecastChange
from ..analysis.review_list import JOINING, LEAVING, OVERTAKEN
from ..publishing.news import Withdrawal
from .day_reports import DayReport

# These two keep a notice to about a page. The tables have every row.
_MOST_ADJUSTMENTS_TOLD = 12
_MOST_DAYS_TOLD = 60
_ALWAYS_TOLD = ("added", "removed", "revalued", "fault")
_AnyChange = Change | ForecastChange

OF_THE_CLOSE = ("restatement", "forward-correction", "relaunch")
"""The kinds of notice that tell only of what is published. All others need a look-ahead."""
OF_THE_WEEK = ("changes", "amendment", "cessation")
"""Those that tell of the next five index days too."""


def notices(report: DayReport, kinds: Iterable[str]) -> dict[str, list[str]]:
    """The lines of each of these kinds of notice that the day has."""
    state = report.state
    heading = f"{state.name} ({state.index}), at the close of {state.date}"
    bodies = ((kind, list(_BODIES[kind](report))) for kind in kinds)
    return {kind: [f"Notice of {kind.replace('-', ' ')}", heading, *body] for kind, body in bodies if body}


def notice_of_withdrawal(withdrawal: Withdrawal, name: str, index: str, first: date, last: date) -> list[str]:
    """The notice that a launch is withdrawn, with all the levels of one of its indices."""
    return [
        "Notice of withdrawal",
        f"{name} ({index})",
        "",
        f"The launch of this index is withdrawn. No level that it published from {first} to {last} stands.",
        f'The reason given: "{withdrawal.reason}".',
    ]


def _named(report: DayReport, security: str) -> str:
    name = report.name_of(security)
    return security if name is None else f"{security} ({name})"


def _review(report: DayReport) -> Iterator[str]:
    state, review, after = report.state, report.review, report.after_review
    if report.reviews_held:
        made = [each for each in report.applied if is_review(each.cause) or each.cause in report.reviews_held]
        yield from ("", f"The review took effect before the open of {state.date}.")
        yield from _told(report, made) or ["  Nothing changed."]
    if report.called_off is not None:
        yield ""
        yield (
            f"The review that was announced for {report.called_off.effective} is cancelled by an amendment. "
            "Its changes will not be made on that day."
        )
    if review is None or (review.indicative and review.day != state.date):
        return
    ranks = f"on the ranks of {review.day}, under {clause(review.rule)}"
    yield ""
    if review.indicative:
        yield f"This list for the review effective {review.effective} is only indicative, {ranks}."
    else:
        yield f"A review takes effect before the open of {review.effective}, {ranks}."
    if after is not None:
        yield "These are the changes from today to that open, with any that facts bring in between."
    verbs = {JOINING: f"joins {state.index if after else report.family}", LEAVING: f"leaves {state.index}"}
    moves = [move for move in report.review_moves if move.change != OVERTAKEN]
    for move in moves:
        yield f"  {_named(report, move.security)} {verbs[move.change]}. {move.difference}".rstrip()
    if not moves:
        yield "  Nobody joins or leaves."
    if overtaken := [move for move in report.review_moves if move.change == OVERTAKEN]:
        yield "Since the announcement, these changes have been overtaken:"
        yield from (f"  {_named(report, move.security)}: {move.difference}" for move in overtaken)
    if review.reserve:
        yield f"The reserve list is, in order: {', '.join(review.reserve)}."
    if after is not None:
        yield "The pro-forma file has the shares and factors. Later facts and closes can still alter them."


def _changes_between_reviews(report: DayReport) -> Iterator[str]:
    by_day: dict[date, list[_AnyChange]] = defaultdict(list)
    changes: tuple[_AnyChange, ...] = (*report.applied, *(report.forecast or ()))
    for change in changes:
        if not is_review(change.cause) and change.cause != LAUNCH:
            by_day[change.date].append(change)
    for day, its in sorted(by_day.items()):
        yield ""
        yield f"{'Made' if day <= report.state.date else 'To be made'} before the open of {day}:"
        yield from _told(report, its)


def _told(report: DayReport, changes: Sequence[_AnyChange]) -> list[str]:
    """A sentence for each addition and removal, and for the first few of the other changes."""
    moves = [change for change in changes if change.change in _ALWAYS_TOLD]
    others = [change for change in changes if change.change not in _ALWAYS_TOLD]
    told = [f"  {_sentence(report, change)}" for change in (*moves, *others[:_MOST_ADJUSTMENTS_TOLD])]
    if (rest := len(others) - _MOST_ADJUSTMENTS_TOLD) > 0:
        told.append(f"  The notice and tracker tables have {counted(rest, 'more adjustment')}.")
    return told


def _sentence(report: DayReport, change: _AnyChange) -> str:
    doubt = change.depends_on if isinstance(change, ForecastChange) else None
    if change.security is None:
        return f"This day cannot be calculated as the facts stand, so nothing more is forecast. {doubt}"
    if not change.security:
        return f"The divisor is corrected. The cause is {report.causes[change.cause]}."
    figures = f"{change.shares:,} shares, at an investability of {percent(change.investability or 0)}"
    if change.capping != 1:
        figures += f" and a factor of {figure(change.capping or 0)}"
    what = {
        "added": f"joins, with {figures}",
        "removed": "leaves",
        "revalued": "is valued at its exit price"
        + ("" if change.price is None else f", {figure(change.price)}"),
    }.get(change.change, f"is adjusted ({change.change.replace('_', ' ')}), and then has {figures}")
    why = f"under {clause(change.rule)}. The cause is {report.causes[change.cause]}."
    expected = f" This is expected, not fixed: it depends on {doubt}." if doubt else ""
    return f"{_named(report, change.security)} {what}, {why}{expected}"


def _restatements(report: DayReport) -> Iterator[str]:
    return (words for each in report.corrections if each.kind == RESTATEMENT for words in _correction(each))


def _forward_corrections(report: DayReport) -> Iterator[str]:
    yield from _move_includes_a_correction(report)
    yield from (words for c in report.corrections if c.kind != RESTATEMENT for words in _correction(c))


def _correction(correction: Correction) -> Iterator[str]:
    first, last = correction.first_day, correction.last_day
    days = f"The close of {first}" if first == last else f"Each close from {first} to {last}"
    yield ""
    if all(day.right is None for day in correction.days):
        yield f"{days} was withdrawn on {instant(correction.recorded_at)}."
    elif correction.kind == RESTATEMENT:
        yield f"{days} was restated on {instant(correction.recorded_at)}. The new figures replace the old."
    else:
        yield (
            f"{days} stands as published, with the error below. It was corrected forward on "
            f"{instant(correction.recorded_at)}: from the next open the index is what it would have been."
        )
    yield f'The reason given: "{correction.reason}".'
    in_return = correction.largest_return_error_bp
    also = f", and {_size(in_return)} in the total return" if in_return else ""
    wrong = [day for day in correction.days if day.published != day.right]
    if correction.largest_error_bp:
        yield f"The largest error was {_size(correction.largest_error_bp)} in the level{also}."
    elif in_return:
        yield f"The largest error was {_size(in_return)} in the total return."
    elif not wrong:
        yield "Each level and total return was right. The net return, divisor or shares may change."
    for day in wrong[:_MOST_DAYS_TOLD]:
        right = "is withdrawn" if day.right is None else f"should have been {day.right:,.4f}"
        error = "" if day.error_bp is None else f" ({_size(day.error_bp)})"
        yield f"  {day.date} was published as {day.published:,.4f}{error}, and {right}."
    if len(wrong) > _MOST_DAYS_TOLD:
        yield f"  The level was wrong on {counted(len(wrong) - _MOST_DAYS_TOLD, 'more day')}."


def _size(error_bp: float) -> str:
    """An error with its sign. A very small one keeps a digit, so that it never reads as zero."""
    return f"{error_bp:+,.2f} bp" if abs(error_bp) >= 0.005 else f"{error_bp:+.1g} bp"


def _move_includes_a_correction(report: DayReport) -> Iterator[str]:
    if (correction := report.corrected_forward) is None:
        return
    before = correction.days[-1]
    yield ""
    if before.right and before.error_bp:
        yield (
            f"Today's move includes a correction. The close of {before.date} stands at "
            f"{before.published:,.4f}, with an error of {_size(before.error_bp)}. From the right close, "
            f"{before.right:,.4f}, the move is {report.state.level / before.right - 1:+.4%}."
        )
    elif before.return_error_bp:
        yield (
            f"Today's move in the total return includes a correction. That of {before.date} stands, with "
            f"an error of {_size(before.return_error_bp)}."
        )
    else:
        yield f"The correction of {before.date} took effect at today's open, and is no part of today's move."


def _relaunch(report: DayReport) -> Iterator[str]:
    if report.replaces:
        yield ""
        yield f"The index is launched again, at {report.state.level:,.4f} at this close."
        yield "Every level that was published under the earlier launch is replaced or withdrawn."
        yield f'The reason given for withdrawing that launch: "{report.replaces.reason}".'


def _amendments(report: DayReport) -> Iterator[str]:
    for fact in report.mandates:
        if isinstance(fact, Amendment):
            verb = "will follow" if fact.day > report.state.date else "follows"
            yield ""
            yield f"By an amendment, from the open of {fact.day} it {verb} the rulebook {fact.rulebook.id}."
            yield f'The level does not jump. The reason given: "{fact.reason}".'


def _cessations(report: DayReport) -> Iterator[str]:
    for fact in report.mandates:
        if isinstance(fact, Cessation):
            yield ""
            yield f"The index ceases. Its last level is that of the close of {fact.last_day}."
            yield f'Its history stays on record. The reason given: "{fact.reason}".'


def _doubts(report: DayReport) -> Iterator[str]:
    if report.verdict.doubts:
        yield ""
        yield "The files that look ahead were sent although these days are in doubt, and may change:"
    for hold in report.verdict.doubts:
        yield f"  {hold.date}: {hold.security or 'The market'}. {hold.cause} (finding {hold.id})"


_BODIES = {
    "restatement": _restatements,
    "forward-correction": _forward_corrections,
    "relaunch": _relaunch,
    "changes": _changes_between_reviews,
    "amendment": _amendments,
    "cessation": _cessations,
    "review": _review,
    "doubt": _doubts,
}
