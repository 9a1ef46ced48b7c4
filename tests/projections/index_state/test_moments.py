from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest

from groundrules import InputError
from support.markets.audited_market import TUESDAY, three_lines


@pytest.mark.parametrize(
    "midnight",
    [
        pd.Timestamp(TUESDAY),
        np.datetime64(TUESDAY),
        np.datetime64(TUESDAY, "ns"),
        datetime.fromisoformat(TUESDAY),
        f"{TUESDAY} 00:00:00",
    ],
    ids=repr,
)
def test_a_midnight_with_no_zone_is_a_date(ledger, midnight):
    state = three_lines(ledger).show("all-cap", at=midnight)
    assert (state.at, state.phase, state.level) == (date(2024, 1, 9), "close", 1105)
    assert [row.level for row in ledger.levels(start=midnight, end=midnight)] == [1105]


def test_other_times_are_instants(ledger):
    three_lines(ledger)
    assert ledger.show("all-cap", at=pd.Timestamp(TUESDAY, tz="UTC")).date == date(2024, 1, 8)
    noon = ledger.show("all-cap", at=np.datetime64(f"{TUESDAY}T12:00"))
    assert (noon.at, noon.phase) == (datetime(2024, 1, 9, 12, tzinfo=UTC), "open")


def test_a_numpy_integer_is_a_position(ledger):
    three_lines(ledger)
    assert ledger.levels(known_at=np.int64(ledger.position)) == ledger.levels()
    assert ledger.levels(known_at=np.int64(1)) == []


@pytest.mark.parametrize("value", [pd.NaT, np.datetime64("NaT"), 20240109, 1.5, "soon"], ids=repr)
def test_what_is_no_time_is_refused(ledger, value):
    with pytest.raises(InputError, match="is not a date or a time"):
        three_lines(ledger).show("all-cap", at=value)
