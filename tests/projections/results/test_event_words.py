"""A cause is told as a sentence, and not as a list of fields."""

from datetime import date

import pytest

from groundrules.domain import facts
from groundrules.projections.results.event_words import describe

ACME = {"id": "F1", "security": "ACME", "effective": date(2024, 6, 10)}


@pytest.mark.parametrize(
    ("fact", "words"),
    [
        (facts.Split(**ACME, new=4, held=1), "the 4-for-1 split of ACME, effective 2024-06-10"),
        (
            facts.Split(**ACME, new=4, held=1, ex_price=25),
            "the 4-for-1 split of ACME, effective 2024-06-10: each share becomes 4, and it opens at 25",
        ),
        (
            facts.Deletion(**ACME),
            "the deletion of ACME, effective 2024-06-10: it leaves every universe at its last close",
        ),
        (
            facts.FreeFloatChange(**ACME, free_float=0.65),
            "the free float change of ACME, effective 2024-06-10: its free float becomes 65%",
        ),
        (
            facts.Merger(**ACME, acquirer="BOLT", new=3, held=2),
            "the merger of ACME into BOLT, effective 2024-06-10: it ends at its last close, "
            "and holders get 3 shares of BOLT for every 2 shares",
        ),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_a_fact_is_told_with_what_it_does_unless_its_title_says_that(fact, words):
    assert describe(fact) == words
