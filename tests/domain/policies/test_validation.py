"""Each case changes one thing in a built-in, and must bring exactly one fault, on its own line."""

import pytest

from groundrules import InputError
from groundrules.adapters.rulebooks.loading import load_rulebook

CASES = """
all-cap | base = nan | base: nan is not a number
all-cap | base = inf | base: inf is not a number
all-cap | base = 0 | base: 0 is not
all-cap | base = true | base: true is not
all-cap | base = false | base: false is not
all-cap | base = "1000" | no quotes
all-cap | base = 2024-03-04 | base: 2024-03-04 is not
all-cap | stale_days = 1.5 | not a whole number
all-cap | stale_days = 367 | 366
all-cap | screens = [{ field = "dividend_yield", at_most = 8 }] | Write 8% as 0.08
all-cap | screens = [{ field = "dividend_yield", at_most = 0.08, to_stay = 10 }] | Write 10% as 0.1
all-cap | id = "a.b" | not an id
all-cap | name = " " | not one line of text
all-cap | name = "a\\nb" | not one line of text
all-cap | currency = "usd" | Did you mean 'USD'?
all-cap | currency = "XXX" | not an ISO currency
all-cap | countries = "US" | not a list
all-cap | countries = ["US", "US"] | more than once
all-cap | countries = ["UK"] | Did you mean 'GB'?
all-cap | countries = ["VN"] | not among the countries of geis-2023
all-cap | total_return = false | policy = "none"
all-cap | capings = false | Did you mean 'capping'?
all-cap | join_rank = 5 | It belongs in [selection]
all-cap | selection = false | not a table that has policy
all-cap | selection.clause = 5.5 | Put it in quotes
all-cap | selection.seats = 5 | 'all' does not use it
all-cap | selection.reserve = 5 | 'all' does not use it
all-cap | selection.policy = "largest" | selection.seats: the policy 'largest' needs it
all-cap | total_return.window_days = 100 | 'ex-date' does not use it
all-cap | publish = "groups" | needs sectors or regions
all-cap | groups.by = "icb" | no sectors
all-cap | groups.sectors.a = { name = "A", codes = ["1"] } | groups.by: sectors need it
all-cap | excluded_codes.gics = ["1"] | Did you mean 'gcs'?
all-cap | excluded_codes.gcs = ["1234"] | matches nothing
all-cap | review = { months = [3], ranked_at = "month-end-before" } | has no reviews
all-cap | challengers.child.test = "same-group" | has no challengers
all-cap | vacancies.waiting = "newly-eligible" | has no waiting
all-cap | vacancies.merger.ranked_days_before = 3 | no seats to refill
all-cap | capping = { policy = "flat" } | capping.limit: it is missing
all-cap | capping = { policy = "flat", limit = 0 } | above 0
all-cap | capping = { policy = "flat", limit = 0.1, rest = 0.04 } | 'flat' does not use it
all-cap | hours.open = "9:00 Europe/London" | not a 24-hour time
all-cap | hours.open = "24:00 Europe/London" | not a 24-hour time
all-cap | hours.open = "09:00" | with its zone
all-cap | hours.open = "09:00 localtime" | no time zone
all-cap | hours.open = "09:00 ../UTC" | no time zone
all-cap | hours.open = "22:00 Europe/London" | must come after the open
all-cap | hours.open = "16:30 America/New_York" | all year round
all-cap | hours.close = ["23:00 America/Los_Angeles"] | by the next day's
all-cap | hours.close = [] | at least one time
all-cap | parent.emerging = ["US"] | developed too
all-cap | parent.emerging = ["QQ"] | not a country
all-cap | parent.developed = ["UK"] | Did you mean 'GB'?
all-cap | parent.investability.bands = [0.5, 1] | 'actual' does not use it
all-cap | parent.quarterly.months = [3] | 6 is not among the months
all-cap | parent.interim.small_value = 2e9 | more than value
all-cap | parent.float_screen.low_float_cap = 1e9 | applies to nothing
all-cap | parent.float_screen.low_float = 0.15 | screens nothing
global-100 | countries = ["BR"] | only the all-cap universe
global-100 | parent.developed = [] | no line could be eligible
global-100 | selection.join_rank = 101 | more than seats
global-100 | selection.stay_rank = 99 | more than stay_rank
global-100 | selection.stay_rank = false | 'buffered' needs it
global-100 | selection.coverage = 0.9 | 'buffered' does not use it
global-100 | review.months = [] | at least one month
global-100 | review.months = [13] | from 1 to 12
global-100 | review.months = [3, 3] | more than once
global-100 | vacancies.region_change.fill_clause = "1" | no regions
bbc-30 | review.indicative_clause = "1" | no indicative_at
global-100 | review.days = 5 | only 'calendar-days-before'
global-100 | review.ranked_at = "calendar-days-before" | review.days
global-100 | review.ranked_at = "month-end-before" | does not always come before
global-100 | vacancies.other.ranked_days_before = 11 | from 0 to 10
global-100 | challengers.newly_eligible.share = 0.1 | does not use it
global-100 | challengers.newly_eligible.seatless_days = 1 | only a child
global-100 | challengers.fast_entry.test = "same-group" | acquirer or child only
global-100 | challengers.child.test = "share-terms" | acquirer only
global-100 | challengers.child.test = "share-of-group" | challengers.child.share
global-100 | challengers.group_change.test = "larger-than-smallest" | with one group
global-100 | parent.investability.bands = [0.5, 0.3, 1] | must rise
global-100 | parent.investability.bands = [0.3, 0.9] | end at 1
global-100 | parent.investability.bands = [0.15, 1] | above low_float
global-100 | parent.investability.bands = [] | 'banded' needs it
global-100 | parent.float_screen.minimum = 0.15 | above the minimum
global-100 | parent.liquidity_screen.months = 3 | more than months
global-100 | parent.liquidity_screen.failures_to_enter = 5 | more than failures_to_stay
global-100 | parent.liquidity_screen.days_with_volume = 32 | no month has so many
cnbc-300 | selection.total = 13 | more than total
cnbc-300 | countries = ["US"] | admits none
cnbc-300 | review.indicative_at = "third-friday-of-month-before" | ok
cnbc-300 | challengers.child.ranked_days_before = 1 | ranked at its first close
cnbc-300 | groups.sectors.x = { name = "X", codes = ["1010"] } | covered by 1010 of 1010
cnbc-300 | groups.sectors.x = { name = "X", codes = ["101020"] } | covered by 1010 of 1010
cnbc-300 | groups.sectors.x = { name = "X", codes = ["60"] } | covered by 60 of x
cnbc-300 | groups.sectors.x = { name = "X", codes = [] } | at least one code
cnbc-300 | groups.sectors.x = { name = "X", codes = [70] } | Put it in quotes
cnbc-300 | groups.sectors."x.y" = { name = "X", codes = ["70"] } | not an id
bbc-30 | groups.regions.x = ["US"] | in americas too
bbc-30 | groups.regions.x = [] | at least one country
bbc-30 | groups.regions.x = ["BR"] | only the all-cap universe
global-sector | groups.sectors.Banks = { name = "X", codes = ["99"] } | both be called banks
global-sector | groups.sectors.x = { name = "X", codes = ["9999"] } | matches nothing
global-sector | selection.steps = [{ up_to = 9, seats = 1 }, { up_to = 9, seats = 2 }] | above the one before
global-sector | selection.steps = [{ upto = 9, seats = 1 }] | Did you mean 'up_to'?
global-sector | capping.rest = false | 'stepped' needs it
global-sector | capping.limit = 0.08 | must fall
global-sector | capping.large = 0.1 | none would count as large
all-cap | capping = { policy = "flat", limit = 0.1 } | ok
global-100 | selection = { join_rank = 100, stay_rank = 100 } | ok
global-100 | hours = { open = "09:00 Asia/Tokyo", close = ["15:00 Asia/Tokyo"] } | ok
bbc-30 | countries = ["US"] | ok
"""


@pytest.mark.parametrize("row", CASES.strip().splitlines())
def test_one_change_to_a_built_in(tmp_path, row):
    base, line, words = row.split(" | ")
    path = tmp_path / "mine.toml"
    path.write_text(f'extends = "{base}"\n\n{line}\n')
    if words == "ok":
        assert load_rulebook(path).id == "mine"
        return
    with pytest.raises(InputError) as refusal:
        load_rulebook(path)
    (problem,) = map(str, refusal.value.problems)
    assert problem.startswith(f"{path}, line 3: ") and words in problem
