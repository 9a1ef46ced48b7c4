"""However a feed's rows are shuffled, repeated and split, the levels are those of its last word."""

from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from groundrules import InputError, Ledger
from groundrules.domain.messages import option
from support.markets.small_market import PRICES, SECURITIES

TERMS = st.one_of(
    st.fixed_dictionaries({"kind": st.just("dividend"), "amount": st.sampled_from([0.1, 0.25, 0.5])}),
    st.fixed_dictionaries({"kind": st.just("capital_repayment"), "amount": st.sampled_from([0.5, 1])}),
    st.fixed_dictionaries({"kind": st.just("split"), "new": st.sampled_from([2, 3]), "held": st.just(1)}),
    st.fixed_dictionaries({"kind": st.just("weighting_change"), "shares": st.sampled_from([80, 150])}),
)
DAYS = st.sampled_from(["2024-01-03", "2024-01-04", "2024-01-05"])
AFTER = {
    None: ("new", "pending"),
    "pending": ("pending", "confirmed", "cancelled"),
    "cancelled": ("updated",),
    **dict.fromkeys(("new", "confirmed", "updated", "RMDR"), ("updated", "cancelled", "pending", "RMDR")),
}
"""What a feed may say next of an action. A reminder repeats the terms, and others may change them."""


@st.composite
def stories(draw, name):
    """The rows about one action, oldest first."""
    rows, status, terms = [], None, {}
    security = draw(st.sampled_from(["ASH", "ELM", "OAK"]))
    for age in range(draw(st.integers(1, 4))):
        status = draw(st.sampled_from(AFTER[status]))
        if status not in ("RMDR", "cancelled"):
            terms = draw(TERMS) | {"effective": draw(DAYS)}
        announced = date(2023, 12, 1) + timedelta(days=age)
        rows.append({"id": name, "security": security, "status": status, "announced": announced, **terms})
    return rows


def levels_after(files):
    with Ledger(":memory:") as ledger:
        ledger.record(SECURITIES, PRICES)
        ledger.launch("all-cap", on="2024-01-02")
        for rows in filter(None, files):
            _record(ledger, rows)
        ledger.run(despite="the closes take no notice of these actions")
        return [(row.level, row.total_return) for row in ledger.levels()]


def _record(ledger, rows):
    try:
        ledger.record(rows)
    except InputError as refusal:
        # A confirmed row may arrive before the update that it confirms, and is then a conflict.
        assert set(refusal.cures) == {option(correct=...)}
        assert any(row["status"] in ("confirmed", "RMDR") for row in rows)
        ledger.record(rows, correct="the feed's later word")


@settings(max_examples=60)
@given(st.tuples(stories("A"), stories("B"), stories("C")), st.data())
def test_any_order_of_notices_gives_the_levels_of_the_last_word(told, data):
    rows = [row for story in told for row in story]
    rows = data.draw(st.permutations(rows + data.draw(st.lists(st.sampled_from(rows), max_size=4))))
    cuts = sorted(data.draw(st.lists(st.integers(0, len(rows)), max_size=4)))
    files = [rows[start:end] for start, end in zip([0, *cuts], [*cuts, len(rows)], strict=True)]
    last_words = [
        {name: value for name, value in story[-1].items() if name != "status"}
        for story in told
        if story[-1]["status"] not in ("cancelled", "pending")
    ]
    assert levels_after(files) == levels_after([last_words])
