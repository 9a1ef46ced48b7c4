"""Our own statement of each rule that a decision can cite, made from the rulebook's figures."""

from collections.abc import Iterator

import attrs

from groundrules.domain.rulebook import measures
from groundrules.domain.rulebook.model import Capping, Challenger, Review, ReviewClose, Rulebook
from groundrules.domain.seating.measurement import requirements_of
from groundrules.domain.seating.rulebook_screens import needs
from groundrules.domain.wording import counted, dollars, percent

_Statements = Iterator[tuple[str | None, str]]
"""Each is a clause, or None where the rulebook names none, and a sentence on what it does."""
_MONTHS = "January February March April May June July August September October November December"
_RANKED_AT = {
    "month-end-before": "the last close of the month before",
    "third-friday-of-month-before": "the close of the third Friday of the month before",
    "monday-before-third-friday": "the close of the Monday before the third Friday",
    "calendar-days-before": "the close {days} calendar days before it is effective",
}
_DEPARTURES = {
    "other": "is no longer eligible",
    "merger": "ends by a merger",
    "takeover": "is taken over by an outsider",
    "group_change": "is reclassified out of its group",
    "region_change": "moves out of its region",
}
_CHALLENGERS = {
    "acquirer": "The acquirer of a constituent",
    "group_change": "A constituent that changed group",
    "child": "A constituent's spun-off child",
    "fast_entry": "A fast entry",
    "newly_eligible": "A newly eligible company",
}
_TESTS = {
    "same-group": "is in the same group",
    "share-terms": "paid in shares",
    "rank-among-eligible": "ranks {rank} or better among all that are eligible in its group",
    "rank-among-constituents": "ranks {rank} or better among its group's constituents",
    "larger-than-smallest": "is larger than its group's smallest constituent",
    "share-of-group": "has a full cap above {share} of its group's constituents' total",
}
_WEIGHTINGS = {
    "cap": "Lines are weighted by investable market cap.",
    "price": "The index holds one share of each line, so a split moves the divisor.",
    "equal": "At the launch, each review and each recap, every {unit} gets the same value. In between, "
    "the index holds what an investor would, and an entrant comes in at the mean value.",
    "proportional": "At the launch, each review and each recap, lines are weighted in proportion to {by}. In "
    "between, the index holds what an investor would, and an entrant comes in at the mean value.",
    "supplied": "On each date of its weights, the index holds those lines at those weights. In between, "
    "it holds what an investor would.",
}


def statements(rulebook: Rulebook) -> dict[str, str]:
    """What each clause, or each policy's name that stands in for one, makes the index do."""
    sentences: dict[str, dict[str, None]] = {}
    for part in (_screens, _selection, _between_reviews, _weighting, _parent_and_board):
        for rule, words in part(rulebook):
            if rule is not None:
                sentences.setdefault(rule, {})[words] = None
    return {rule: " ".join(each) for rule, each in sentences.items()}


def _unit(rulebook: Rulebook) -> str:
    return "line" if rulebook.unit == "line" else "company"


def _months(months: tuple[int, ...]) -> str:
    return ", ".join(_MONTHS.split()[month - 1] for month in sorted(months))


def _screens(rulebook: Rulebook) -> _Statements:
    for measure, clause, screen, _ in requirements_of(rulebook):
        if screen is not None:
            to_stay = f", or {needs(screen, is_constituent=True)}" if screen.to_stay is not None else ""
            words = f"At a review, a line's {measures.named(measure)} must be {needs(screen)}{to_stay}."
            yield clause, f"{words} A line with no value {'passes' if screen.missing == 'pass' else 'fails'}."


def _close(close: ReviewClose) -> str:
    day = "the close at which trackers trade"
    if close.day:
        which, _, name = close.day.partition("-")
        day = f"the {which} {name if name == 'session' else name.capitalize()}"
        day += " of the month before" * bool(close.month) + " (or the next session)" * (close.roll == "next")
    side = "before" if close.sessions < 0 else "after"
    return f"{counted(abs(close.sessions), 'session')} {side} {day}" if close.sessions else day


def _schedule(review: Review) -> _Statements:
    implemented = review.implemented_at or ReviewClose()
    after = _close(attrs.evolve(implemented, day=implemented.day or "third-friday"))
    ranked = review.ranked_at or review.weighted_at or ReviewClose()
    ranks = _RANKED_AT[ranked].format(days=review.days) if isinstance(ranked, str) else _close(ranked)
    if review.months:
        when = f"after {after} of {_months(review.months)}"
        yield review.clause, f"A review is effective {when}, on the ranks of {ranks}."
    if review.reweighting_months:
        when = f"after {after} of {_months(review.reweighting_months)}"
        yield review.clause, f"Only the weights are renewed {when}."
    if review.weighted_at:
        yield review.clause, f"Weights are worked out at the prices of {_close(review.weighted_at)}."
    if review.indicative_at:
        at = _RANKED_AT[review.indicative_at].format(days=review.days)
        yield review.indicative_clause or review.clause, f"A list drawn at {at} is only indicative."


def _selection(rulebook: Rulebook) -> _Statements:
    rule, unit, review = rulebook.selection, _unit(rulebook), rulebook.review
    scope = "each group" if rulebook.groups.sectors or rulebook.groups.regions else "the index"
    measure, seats = measures.named(rule.rank_by or "full_cap"), counted(rule.seats or 0, "seat")
    best = ("lowest" if rule.ascending else "highest") if rule.rank_by else "largest"
    if rule.policy == "all":
        yield rule.clause, f"The index holds every eligible {unit}, from the day that it becomes eligible."
    elif rule.join_rank:
        by = f"{measure}, lowest first" if rule.ascending else measure
        leaving, balancing = rule.leave_clause or rule.clause, rule.balance_clause or rule.clause
        yield rule.clause, f"At a review, an outsider joins if it ranks {rule.join_rank} or better by {by}."
        yield leaving, f"A constituent leaves if it ranks worse than {rule.stay_rank}."
        yield balancing, f"Rank then brings {scope} to {seats}."
    elif rule.coverage:
        steps = "; ".join(f"up to {step.up_to} gives {step.seats} seats" for step in rule.steps)
        count = f"Count the largest that make {percent(rule.coverage)} of the full cap of {scope}"
        yield rule.clause, f"{count}: {steps}; more gives {rule.seats}. The largest take them."
    else:
        yield rule.clause, f"In {scope}, the {best} by {measure} take {seats}."
    if rule.total:
        yield (
            rule.emerging_clause,
            f"The largest other emerging-market lines bring the index to {rule.total}.",
        )
    if rule.reserve:
        yield (
            rule.reserve_clause,
            f"The {rule.reserve} {best} outsiders are the reserve list, and fill vacancies first.",
        )
    if review:
        yield from _schedule(review)
    yield "given-at-launch", "Constituents that are given at the launch replace its selection."


def _between_reviews(rulebook: Rulebook) -> _Statements:
    selection = rulebook.selection
    best = "best-ranked" if selection.rank_by else "largest"
    heir = f"the {best} on the reserve list" if selection.reserve else f"the {best} outsider"
    for kind, vacancy in rulebook.vacancies.stated.items():
        why, days = _DEPARTURES[kind], vacancy.ranked_days_before
        yield vacancy.leave_clause, f"A {_unit(rulebook)} leaves on the day that it {why}."
        if selection.policy != "all":
            by_cap = f"at the close {counted(days, 'index day')} before the change" if days else "at the open"
            ranked = "as at the last review" if selection.rank_by else by_cap
            yield vacancy.fill_clause, f"The seat of one that {why} goes to {heir}, ranked {ranked}."
    for kind, rule in rulebook.challengers.stated.items():
        yield from _challenge(_CHALLENGERS[kind], rule)


def _challenge(who: str, rule: Challenger) -> _Statements:
    test = _TESTS.get(rule.test, f"passes the test {rule.test}").format(
        rank=rule.rank, share=percent(rule.share or 0)
    )
    yield rule.clause, f"{who} takes a seat if it {test}."
    yield rule.leave_clause or rule.clause, "If no seat is free, the group's smallest makes room."
    if rule.seatless_days:
        wait = f"until {counted(rule.seatless_days, 'index day')} after its first close"
        yield rule.seatless_clause or rule.clause, f"A child is held without a seat {wait}."


def _weighting(rulebook: Rulebook) -> _Statements:
    weighting, capping, unit = rulebook.weighting, rulebook.capping, _unit(rulebook)
    words = _WEIGHTINGS.get(weighting.policy, f"Lines are weighted by the policy {weighting.policy}.")
    yield weighting.clause, words.format(unit=unit, by=" times ".join(map(measures.named, weighting.by)))
    if weighting.rights == "subscribe":
        yield weighting.clause, "It takes up its rights in full, and the divisor takes the money."
    if capping:
        limits, notice = _limits(capping), capping.recap_notice_days
        yield capping.clause, f"At the launch and each review, no {unit} may weigh above {limits}."
        yield capping.recap_clause, f"A board may cap again, on {notice} index days' notice."


def _limits(capping: Capping) -> str:
    words = percent(capping.limit)
    for each in capping.group_limits:
        group = "country" if each.by == "country" else f"{each.by} class"
        words += f", nor any {group} above {percent(each.limit)}"
    if capping.floor:
        words += f", or below {percent(capping.floor)}"
    large, most = percent(capping.large or 0), percent(capping.large_total or 0)
    if capping.policy == "concentration":
        words += f". Those above {large} may total {most} at most"
    if capping.rest:
        steps = "".join(f"{percent(step)}, " for step in capping.steps) + f"then {percent(capping.rest)} each"
        words += f". While those above {large} total more than {most}, the next are held in turn to {steps}"
    return words


def _parent_updates(rulebook: Rulebook) -> _Statements:
    clauses, quarterly, interim = rulebook.clauses, rulebook.parent.quarterly, rulebook.parent.interim
    if quarterly.months:
        when = f"After the third Friday of {_months(quarterly.months)}"
        threshold = percent(quarterly.shares_threshold)
        yield clauses.quarterly_shares, f"{when}, shares more than {threshold} out are updated."
        yield clauses.quarterly_float, f"{when}, investability follows a float that has moved far enough."
    if interim.measure == "every-change":
        yield clauses.interim_update, "Each change of shares or float is followed on its effective day."
    else:
        gap = f"{dollars(interim.value or 0)}, or of {percent(interim.fraction or 0)}"
        gap += f" and {dollars(interim.small_value)}" if interim.small_value else ""
        when = f"{interim.notice_days} index days after its announcement"
        yield clauses.interim_update, f"A gap of {gap} is followed {when}."
    yield clauses.weighting, "Shares or investability that the parent series publishes apply at once."


def _parent_and_board(rulebook: Rulebook) -> _Statements:
    clauses, parent = rulebook.clauses, rulebook.parent
    yield (
        clauses.corporate_action,
        "A corporate action applies at its ex-date's open, and the divisor keeps the level.",
    )
    yield from _parent_updates(rulebook)
    if floats := parent.float_screen:
        minimum = percent(floats.minimum)
        yield clauses.float_screen, f"A line with a float of {minimum} or less is not eligible."
        if floats.low_float:
            yield clauses.float_screen, f"Up to {percent(floats.low_float)}, it also needs a large full cap."
    if screen := parent.liquidity_screen:
        turnover = percent(screen.turnover)
        failures = f"more than {screen.failures_to_stay} of {screen.months} months"
        yield clauses.liquidity_screen, f"A line leaves if it trades under {turnover} in {failures}."
    if days := parent.suspension_days:
        yield clauses.suspension, f"A line still suspended after {days} index days is deleted."
    if rulebook.unit == "company":
        yield clauses.lines, "A company is held through all its eligible lines."
    elif rulebook.unit == "company-largest-line":
        yield clauses.lines, "A company is held through its line with the largest investable cap."
    yield (
        clauses.country_status,
        "Lines follow their country into or out of the parent series, in any tranche stated.",
    )
    yield clauses.exception, "A board may depart from the rules once, with a reason and an approver."
    yield clauses.amendment, "The index may move to another rulebook, with no jump in its level."
