import json

import pandas as pd
import polars as pl

from support.markets.audited_market import DELETION, three_lines


def test_a_typed_frame_has_real_dtypes_even_where_a_column_is_empty(ledger):
    levels = three_lines(ledger).levels()
    for rows in (levels, ledger.levels(start="2030-01-01")):
        dtypes = rows.to_pandas().dtypes.astype(str)
        assert list(dtypes[["date", "net_return", "constituents"]]) == ["datetime64[ns]", "float64", "int64"]
    assert levels.to_pandas().set_index("date").loc["2024-01-09", "level"] == 1105
    log = ledger.log().to_pandas()
    assert (str(log.dtypes["superseded_at"]), str(log["recorded_at"].dt.tz)) == ("Int64", "UTC")
    assert log["date"].iloc[0] is pd.NaT


def test_a_polars_frame_takes_nested_cells_and_types_its_empty_columns(ledger):
    findings = three_lines(ledger, [DELETION]).check()
    assert (
        [json.loads(cell) for cell in findings.to_polars()["impacts"]]
        == [row.impacts for row in findings]
        != []
    )
    for rows in (ledger.levels(), ledger.levels(start="2030-01-01")):
        schema = rows.to_polars().schema
        assert (schema["date"], schema["net_return"], schema["constituents"]) == (
            pl.Date,
            pl.Float64,
            pl.Int64,
        )
