"""A top 50 of one country, with buffers and a 10% cap, from the command line and with no Python."""

import csv
import json
import subprocess
import sys

import pytest

RULEBOOK = """
parent = "geis-2023"
countries = ["JP"]
currency = "JPY"

[selection]
policy = "buffered"
seats = 50
join_rank = 45
stay_rank = 55

[review]
months = [3]
ranked_at = "monday-before-third-friday"

[capping]
policy = "flat"
limit = 0.10
"""


def test_a_top_fifty_of_one_country(tmp_path):
    def groundrules(*arguments):
        command = [sys.executable, "-m", "groundrules", *arguments]
        return subprocess.run(command, cwd=tmp_path, text=True, capture_output=True, check=True).stdout

    def weights(on):
        shown = json.loads(groundrules("show", "japan-50", "--at", on, "--format", "json"))
        return {line["security"]: line["weight"] for line in shown["constituents"]}

    # J01 is a giant, and J02 to J60 cost 198 down to 140. The American line is larger than any.
    prices = {f"J{rank:02}": 200 - rank for rank in range(2, 61)} | {"J01": 5000, "US": 9000}
    # At the ranking, J60 rises to 2nd and J59 to 48th, and J40 falls to last. J50 slips to 51st.
    moves = {"J60": 199, "J59": 152.5, "J40": 100}
    files = {
        "japan-50.toml": [RULEBOOK],
        "securities.csv": ["security,currency,country,shares"]
        + [f"{name},JPY,{'US' if name == 'US' else 'JP'},1000" for name in prices],
        "prices.csv": ["date,security,price", "2024-03-18,J01,5000"]
        + [f"2024-03-04,{name},{price}" for name, price in prices.items()]
        + [f"2024-03-11,{name},{price}" for name, price in moves.items()],
        "rates.csv": ["date,base,quote,rate", "2024-03-04,USD,JPY,150"],
    }
    for name, lines in files.items():
        (tmp_path / name).write_text("\n".join(lines))
    groundrules("record", "securities.csv", "prices.csv", "rates.csv")
    groundrules("launch", "japan-50.toml", "--on", "2024-03-04")
    groundrules("run", "--despite", "Only the closes that move are given")

    launched, reviewed = weights("2024-03-04"), weights("2024-03-18")
    assert sorted(launched) == [f"J{rank:02}" for rank in range(1, 51)]
    # J02 to J50 add up to 49 × 174 = 8,526, and share 90%.
    assert (launched["J01"], launched["J02"]) == pytest.approx((0.1, 0.9 * 198 / 8526))
    # J59 is within the 50 but outside 45, and J50 is outside the 50 but within 55.
    assert set(reviewed) == set(launched) - {"J40"} | {"J60"}
    assert (reviewed["J01"], reviewed["J02"]) == pytest.approx((0.1, 0.9 * 198 / (8526 - 160 + 199)))
    levels = [
        float(row["level"]) for row in csv.DictReader(groundrules("levels", "--format", "csv").splitlines())
    ]
    assert levels[-2:] == pytest.approx([1000 - 900 * 60 / 8526] * 2)
