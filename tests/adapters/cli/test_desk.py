"""An operator's day on the command line: entries, holds, approvals and mending, with their exit statuses."""

import csv
import io
import json
import re
import shlex

import pytest

from groundrules import Ledger
from support.markets import small_market

SPLIT = "event split OAK --effective 2024-01-04 --ratio 2:1 --by ada"


@pytest.fixture
def desk(cli):
    """The closes show a split that is not on record."""
    with Ledger("groundrules.db", by="ada") as ledger:
        small_market.start(ledger)
    return lambda line, status=0: cli(*shlex.split(line), status=status)


def entry_of(result):
    return re.fullmatch(r"entry (\d+)", result.stdout.splitlines()[-1])[1]


def table(result):
    return list(csv.DictReader(io.StringIO(result.stdout)))


def levels(desk):
    return [round(float(row["level"])) for row in table(desk("levels --format csv"))]


def test_each_command_that_records_input_prints_its_entry(desk, tmp_path):
    (tmp_path / "tax.csv").write_text("country,withholding\nUS,0.3\n")
    lines = [
        "record tax.csv",
        f"{SPLIT} --id S1",
        "cancel S1 --reason slip",
        "undo 5 --reason slip",
        "launch all-cap --as twin --on 2024-01-02",
        "amend twin --to all-cap --on 2024-01-04 --reason board --no-review",
        "cease twin --on 2024-01-04 --reason board",
        "cancel launch:twin --reason slip",
        "controls --hold-bp 2",
    ]
    assert [entry_of(desk(line)) for line in lines] == [str(number) for number in range(3, 12)]
    assert "entry" not in desk("record tax.csv").stdout
    assert [row["entry"] for row in table(desk("entries --limit 2 --format csv"))] == ["10", "11"]


@pytest.mark.parametrize(
    "line", ["cancel S1", "undo 3", "cease all-cap --on 2024-01-04", "cancel launch:all-cap"]
)
def test_a_mending_verb_needs_a_reason_but_its_preview_does_not_and_records_nothing(desk, line):
    desk(f"{SPLIT} --id S1")
    assert "--reason" in desk(line, status=2).stderr
    assert "Nothing was recorded" in desk(f"{line} --preview").stdout
    assert len(table(desk("entries --format csv"))) == 3


def test_four_eyes_hold_a_typed_fact_until_somebody_else_approves_it(desk):
    desk("controls --four-eyes on --reason policy --by ada")
    number = entry_of(desk(SPLIT))
    held = desk("publish --format csv", status=1)
    assert held.stdout.startswith("index,status,through,level,change,held_by")
    assert [(row["status"], row["through"]) for row in table(held)] == [("held", "2024-01-03")]
    assert f"groundrules approve {number}" in held.stderr
    state = json.loads(desk("controls --format json").stdout)
    assert (state["four_eyes"], [each["entry"] for each in state["waiting"]]) == (True, [int(number)])

    desk(f"approve {number} --by ada", status=1)
    desk(f"approve {number} --by grace")
    trial = table(desk("publish --dry-run --format csv"))
    assert levels(desk) == [1000, 1010]
    assert table(desk("publish --format csv")) == trial
    assert levels(desk) == [1000, 1010, 1030, 1050]
    assert json.loads(desk("publish --format json").stdout)[0]["status"] == "unchanged"


def test_a_forward_correction_leaves_the_wrong_day_marked(desk):
    desk("run --through 2024-01-04 --despite deadline")
    desk(SPLIT)
    desk("run", status=1)
    desk("run --forward late --preview")
    assert levels(desk) == [1000, 1010, 670]
    desk("run --forward late")
    assert levels(desk) == [1000, 1010, 670, 1050]
    # 670 / 1,030 - 1
    assert "-3,495.15" in desk("levels").stdout


def test_showing_the_controls_makes_no_ledger(cli, tmp_path):
    cli("controls", status=1)
    assert list(tmp_path.iterdir()) == []


def test_an_approver_is_shown_all_of_an_entry_and_the_weights_of_a_launch(desk, tmp_path):
    desk("controls --four-eyes on --reason policy --by ada")
    rows = "".join(f"dividend,ASH,2024-02-{day:02},0.{day:02}\n" for day in range(1, 26))
    (tmp_path / "paid.csv").write_text(f"kind,security,effective,amount\n{rows}")
    paid = entry_of(desk("record paid.csv --by ada"))
    assert "it pays 0.25 a share" in desk(f"approve {paid} --preview").stdout
    launched = entry_of(desk("launch all-cap --as twin --on 2024-01-02 --by ada"))
    shown = desk(f"approve {launched} --preview").stdout
    # OAK is worth 7,000 of 10,000.
    assert "twin, at the close of 2024-01-02" in shown and "weight 0.000% -> 70.000%" in shown
