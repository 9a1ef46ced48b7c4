"""Our own statement of each rule that a decision can cite, made from the rulebook's figures."""

from collections.abc import Iterator

import attrs

from groundrules.domain.rulebook.model import Capping, Challenger, Rulebook
from groundrules.domain.wording import counted, dollars, percent

_Statements = Iterator[tuple[str | None, str]]
_MONTHS = "January February March April May June July August September October November December"
_RANKED_AT = {
    "month-end-before": "the last close of the month before",
    "third-friday-of-month-before": "the close of the third Friday of the month before",
    "monday-before-third-friday": "the close of the Monday before that Friday",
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
    "supplied": "On each date of its weights, the index holds those lines at those weights. In between, "
    "it holds what an investor would.",
}


def statements(rulebook: Rulebook) -> dict[str, str]:
    """What each clause, or each policy's name that stands in for one, makes the index do."""
    sentences: dict[str, dict[str, None]] = {}
    for part in (_selection, _between_reviews, _weighting, _parent_and_board):
        for rule, words in part(rulebook):
            if rule is not None:
                sentences.setdefault(rule, {})[words] = None
    return {rule: " ".join(each) for rule, each in sentences.items()}


def _unit(rulebook: Rulebook) -> str:
    return "line" if rulebook.unit == "line" else "company"


def _months(months: tuple[int, ...]) -> str:
    return ", ".join(_MONTHS.split()[month - 1] for month in sorted(months))


def _ranked(days: int) -> str:
    return f"at the close {counted(days, 'index day')} before the change" if days else "at the open"


def _selection(rulebook: Rulebook) -> _Statements:
    rule, unit, review = rulebook.selection, _unit(rulebook), rulebook.review
    scope = "each group" if rulebook.groups.sectors or rulebook.groups.regions else "the index"
    if rule.policy == "all":
        yield rule.clause, f"The index holds every eligible {unit}, from the day that it becomes eligible."
    elif rule.join_rank:
        yield (
            rule.clause,
            f"At a review, an outsider joins if it ranks {rule.join_rank} or better by full cap.",
        )
        yield (
            rule.leave_clause or rule.clause,
            f"A constituent leaves if it ranks worse than {rule.stay_rank}.",
        )
        yield (
            rule.balance_clause or rule.clause,
            f"Rank then brings {scope} to {counted(rule.seats or 0, 'seat')}.",
        )
    elif rule.coverage:
        steps = "; ".join(f"up to {step.up_to} gives {step.seats} seats" for step in rule.steps)
        count = f"Count the largest that make {percent(rule.coverage)} of the full cap of {scope}"
        yield rule.clause, f"{count}: {steps}; more gives {rule.seats}. The largest take them."
    else:
        yield rule.clause, f"In {scope}, the largest by full cap take {counted(rule.seats or 0, 'seat')}."
    if rule.total:
        yield (
            rule.emerging_clause,
            f"The largest other emerging-market lines bring the index to {rule.total}.",
        )
    if rule.reserve:
        yield (
            rule.reserve_clause,
            f"The {rule.reserve} largest outsiders are the reserve list, and fill vacancies first.",
        )
    if review:
        when = f"A review is effective after the third Friday of {_months(review.months)}"
        yield (
            review.clause,
            f"{when}, on the ranks of {_RANKED_AT[review.ranked_at].format(days=review.days)}.",
        )
        if review.indicative_at:
            at = _RANKED_AT[review.indicative_at].format(days=review.days)
            yield review.indicative_clause or review.clause, f"A list drawn at {at} is only indicative."
    yield "given-at-launch", "Constituents that are given at the launch replace its selection."


def _between_reviews(rulebook: Rulebook) -> _Statements:
    unit = _unit(rulebook)
    heir = "the largest on the reserve list" if rulebook.selection.reserve else "the largest outsider"
    for name, why in _DEPARTURES.items():
        if vacancy := getattr(rulebook.vacancies, name):
            yield vacancy.leave_clause, f"A {unit} leaves on the day that it {why}."
            if rulebook.selection.policy != "all":
                ranked = _ranked(vacancy.ranked_days_before)
                yield (
                    vacancy.fill_clause,
                    f"The seat of one that {why} goes to {heir}, ranked {ranked}.",
                )
    for name, rule in attrs.asdict(rulebook.challengers, recurse=False).items():
        if rule is not None:
            yield from _challenge(_CHALLENGERS[name], rule)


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
    weighting, capping = rulebook.weighting, rulebook.capping
    words = _WEIGHTINGS.get(weighting.policy, f"Lines are weighted by the policy {weighting.policy}.")
    yield weighting.clause, words.format(unit=_unit(rulebook))
    if capping:
        yield (
            capping.clause,
            f"At the launch and each review, no {_unit(rulebook)} may weigh above {_limits(capping)}.",
        )
        yield (
            capping.recap_clause,
            f"A board may cap again, on {capping.recap_notice_days} index days' notice.",
        )


def _limits(capping: Capping) -> str:
    words = percent(capping.limit)
    for each in capping.group_limits:
        group = "country" if each.by == "country" else f"{each.by} class"
        words += f", nor any {group} above {percent(each.limit)}"
    if capping.rest:
        large = (
            f"those above {percent(capping.large or 0)} total more than {percent(capping.large_total or 0)}"
        )
        steps = "".join(f"{percent(step)}, " for step in capping.steps)
        words += f". While {large}, the next are held in turn to {steps}then {percent(capping.rest)} each"
    return words


def _parent_and_board(rulebook: Rulebook) -> _Statements:
    clauses, parent = rulebook.clauses, rulebook.parent
    quarterly, interim = f"After the third Friday of {_months(parent.quarterly.months)}", parent.interim
    gap = f"{dollars(interim.value)}, or of {percent(interim.fraction)}"
    gap += f" and {dollars(interim.small_value)}" if interim.small_value else ""
    yield (
        clauses.corporate_action,
        "A corporate action applies at its ex-date's open, and the divisor keeps the level.",
    )
    yield (
        clauses.quarterly_shares,
        f"{quarterly}, shares more than {percent(parent.quarterly.shares_threshold)} out are updated.",
    )
    yield clauses.quarterly_float, f"{quarterly}, investability follows a float that has moved far enough."
    yield (
        clauses.interim_update,
        f"A gap of {gap} is followed {interim.notice_days} index days after its announcement.",
    )
    yield clauses.weighting, "Shares or investability that the parent series publishes apply at once."
    yield (
        clauses.float_screen,
        f"A line with a float of {percent(parent.float_screen.minimum)} or less is not eligible.",
    )
    if parent.float_screen.low_float:
        yield (
            clauses.float_screen,
            f"Up to {percent(parent.float_screen.low_float)}, it also needs a large full cap.",
        )
    if screen := parent.liquidity_screen:
        failures = f"more than {screen.failures_to_stay} of {screen.months} months"
        yield (
            clauses.liquidity_screen,
            f"A line leaves if it trades under {percent(screen.turnover)} in {failures}.",
        )
    yield clauses.suspension, f"A line still suspended after {parent.suspension_days} index days is deleted."
    held = (
        "its line with the largest investable cap"
        if rulebook.unit == "company-largest-line"
        else "all its eligible lines"
    )
    yield clauses.lines if rulebook.unit != "line" else None, f"A company is held through {held}."
    yield (
        clauses.country_status,
        "Lines follow their country into or out of the parent series, in any tranche stated.",
    )
    yield clauses.exception, "A board may depart from the rules once, with a reason and an approver."
    yield clauses.amendment, "The index may move to another rulebook, with no jump in its level."
