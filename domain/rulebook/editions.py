"""The editions of our reading of the rules. Every difference between them is a named switch here."""

from typing import NamedTuple


class Edition(NamedTuple):
    """Each switch is on in the newest edition. An older edition turns off those that came after it."""

    facts_apply_by_own_date: bool = True
    """Facts that roll onto one index day keep the order of their own dates."""
    reused_tickers_take_facts: bool = True
    """A fact about a security that has ended is that of whoever now trades under its name."""
    issues_share_a_holding: bool = True
    """Rights and bonus issues of one date are declared on the same holding, and do not compound."""
    rights_divide_dividends: bool = True
    """The day's dividend is spread over the shares that a rights issue or buyback leaves."""
    spin_offs_scale_earlier_caps: bool = True
    """A ranking at an earlier close does not count a child again in the line that it came from."""
    liquidity_exceptions_only_lower: bool = True
    """A board may not raise a country's turnover threshold."""
    reviews_need_a_price: bool = True
    """An outsider that had no price at the ranking date is left out of the review."""
    announced_places_stand: bool = True
    """For a buffer's tests, a company that has gone since the announcement keeps its place."""
    children_take_vacant_seats: bool = True
    """A child takes a vacancy at once if the unit that it came from left its group that day."""
    inclusions_are_guarded: bool = True
    """No challenger displaces an `include`, and it must stay within one group."""
    amendments_carry_on: bool = True
    """An amendment keeps the seats and the parent's past, unless it changes how seats are given."""
    cappings_state_their_limits: bool = True
    """Each capping records which limits bound, as evidence. It changes no figure."""


EDITIONS = {1: Edition(**dict.fromkeys(Edition._fields, False)), 2: Edition()}
NEWEST = max(EDITIONS)
