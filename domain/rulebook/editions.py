"""The editions of our reading of the rules. Every difference between them is a named switch here."""

from typing import NamedTuple


class Edition(NamedTuple):
    """Each switch is off in edition 1."""

    facts_apply_by_own_date: bool = False
    """Facts that roll onto one index day keep the order of their own dates."""
    reused_tickers_take_facts: bool = False
    """A fact about a security that has ended is that of whoever now trades under its name."""
    issues_share_a_holding: bool = False
    """Rights and bonus issues of one date are declared on the same holding, and do not compound."""
    rights_divide_dividends: bool = False
    """The day's dividend is spread over the shares that a rights issue or buyback leaves."""
    spin_offs_scale_earlier_caps: bool = False
    liquidity_exceptions_only_lower: bool = False
    reviews_need_a_price: bool = False
    """An outsider that had no price at the ranking date is left out of the review."""
    announced_places_stand: bool = False
    """For a buffer's tests, a company that has gone since the announcement keeps its place."""
    children_take_vacant_seats: bool = False
    """A child takes a vacancy at once if the unit that it came from left its group that day."""
    inclusions_are_guarded: bool = False
    """No challenger displaces an `include`, and it must stay within one group."""
    amendments_carry_on: bool = False
    """An amendment keeps the seats and the parent's past, unless it changes how seats are given."""
    cappings_state_their_limits: bool = False
    """Each capping records which limits bound, as evidence. It changes no figure."""


EDITIONS = {
    1: Edition(),
    2: Edition(
        facts_apply_by_own_date=True,
        reused_tickers_take_facts=True,
        issues_share_a_holding=True,
        rights_divide_dividends=True,
        spin_offs_scale_earlier_caps=True,
        liquidity_exceptions_only_lower=True,
        reviews_need_a_price=True,
        announced_places_stand=True,
        children_take_vacant_seats=True,
        inclusions_are_guarded=True,
        amendments_carry_on=True,
        cappings_state_their_limits=True,
    ),
}
NEWEST = max(EDITIONS)
