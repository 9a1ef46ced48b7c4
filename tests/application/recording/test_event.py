import json

import pytest

from groundrules import InputError, Ledger
from groundrules.domain.facts import KINDS
from groundrules.domain.facts.fields import fields_of
from support.markets.operating_market import DAYS, cli, prices, securities

WORDS = {
    "split --new 10 --held 1": "each share becomes 10",
    "split --ratio 1-for-8": "every 8 shares become 1",
    "bonus --ratio 1:10": "1 free share for every 10 shares",
    "rights --new 2 --held 1 --price 8": "may buy 2 new shares for each share, at 8",
    "buyback --fraction 10% --price 55": "10% of every holding is bought back at 55",
    "dividend --amount 0.485": "pays 0.485 a share, into the total return",
    "special_dividend --amount 1.250 --currency usd": "pays 1.25 USD a share, taken off the price",
    "capital-repayment --amount 2": "pays 2 a share",
    "spin_off --child KID --ratio 1:4 --price 14": "1 share of KID for every 4 shares, valued at 14",
    "merger --acquirer BBB --ratio 1.5:1": "holders get 1.5 shares of BBB for each share",
    "conversion --acquirer BBB --price 0": "ends at a price of 0",
    "share_change --shares 1,200,000": "it has 1,200,000 shares",
    "free_float_change --free_float 0.65": "free float becomes 65%",
    "weighting_change --investability 75%": "investability becomes 75%",
    "reclassification --icb-legacy 0500 --periodic": "from 2024-06-24: its icb legacy becomes 0500",
    "addition --universes developed": "joins developed",
    "fast_entry --price 78": "joins every universe, at 78",
    "deletion": "leaves every universe at its last close",
    "suspension --exit last": "leaves at its last price",
    "price_adjustment --ex-price 41.5": "41.5",
    "redenomination --currency EUR": "EUR",
    "country_status --country RU --status emerging": "RU, country status, from 2024-06-10: it becomes",
    "market_closure --country JP": "JP, market closure, from 2024-06-10",
    "resumption": "dealing starts again",
    "rename --ticker NEW": "its ticker becomes NEW",
    "exception --action retain --reason bid --approved_by board": "(approved by board: bid)",
}


@pytest.fixture
def db(tmp_path):
    with Ledger(tmp_path / "l.db") as ledger:
        ledger.record(securities(), prices(days=range(3)))
    return tmp_path / "l.db"


@pytest.mark.parametrize("command", WORDS)
def test_each_kind_is_said_back(db, command):
    security = "" if "--country" in command else "AAA"
    result = cli(db, f"event {command} {security} --effective 2024-06-10 --id E1")
    assert result.exit_code == 0, result.output
    assert WORDS[command] in result.stdout
    assert "Recorded as E1" in result.stdout


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_has_help_for_its_fields(db, kind):
    text = cli(db, f"event {kind} --help").stdout
    assert f"groundrules event {kind} " in text
    assert all(f"--{name.replace('_', '-')}" in text for name in fields_of(KINDS[kind]) if name != "security")
    assert any(command.replace("-", "_").startswith(kind) for command in WORDS)


@pytest.mark.parametrize(
    ("command", "status", "words"),
    [
        ("spilt AAA --effective 2024-06-10", 2, "Did you mean 'split'?"),
        ("split AAA --effective 2024-06-10 --new 2 --hold 1", 2, "Did you mean '--held'?"),
        ("split AAB --effective 2024-06-10 --ratio 2:1", 1, "AAB is not a security on record. Did you mean"),
        ("merger AAA --effective 2024-06-10 --acquirer BBC", 1, "acquirer: BBC is not a security"),
        ("split --effective 2024-06-10 --ratio 2:1", 2, "Name the security"),
        ("split AAA --effective 2024-06-10 --new 2", 1, "needs held"),
        ("split AAA --ratio 2:1", 1, "needs effective or announced"),
        ("split AAA --effective 2024-06-10 --new 2 --new 3 --held 1", 2, "both '2' and '3'"),
        ("split AAA --effective 2024-06-10 --new 0 --held 1", 1, "above zero"),
        ("split AAA --effective 03/04/2024 --ratio 2:1", 1, "YYYY-MM-DD"),
        ("dividend AAA --effective 2024-06-10 --amount nan", 1, "amount"),
        ("dividend AAA --effective 2024-06-10 --amount 0,485", 1, "amount"),
        ("merger AAA --effective 2024-06-10 --price n/a", 1, "price"),
        ("merger AAA --effective 2024-06-10 --price ''", 1, "price"),
    ],
)
def test_a_slip_is_refused_and_nothing_is_recorded(db, command, status, words):
    with Ledger(db) as ledger:
        position, result = ledger.position, cli(db, f"event {command}")
        assert (result.exit_code, ledger.position) == (status, position)
    assert words in result.stderr
    assert "row 1" not in result.stderr


def test_twice_is_once_and_a_change_needs_a_reason(db):
    command = "event dividend AAA --effective 2024-06-10 --id E1 --amount"
    assert "Recorded as E1" in cli(db, f"{command} 1").stdout
    assert "Already on record as E1" in cli(db, f"{command} 1.0").stdout
    assert "--correct" in cli(db, f"{command} 2").stderr
    assert "Corrected E1" in cli(db, f"{command} 2 --correct typo").stdout


def test_a_correction_never_stands_beside_the_fact_that_it_corrects(ledger):
    ledger.record(securities())
    first = ledger.event("split", "AAA", effective=DAYS[5], ratio="2:1")
    assert ledger.event("split", "AAA", effective=DAYS[5], ratio="3:1", correct="typo").id == first.id
    with pytest.raises(InputError, match="id of the one to correct"):
        ledger.event("split", "AAA", effective=DAYS[6], ratio="3:1", correct="wrong day")
    with pytest.raises(InputError, match=f"nothing to correct. Did you mean '{first.id}'"):
        ledger.event("split", "AAA", effective=DAYS[6], ratio="3:1", correct="wrong day", id=first.id[:-1])
    assert [row.detail for row in ledger.upcoming()] == ["each share becomes 3"]


def test_flags_may_stand_anywhere_and_an_exception_needs_no_security(db):
    terms = "--action liquidity --country JP --fraction 0.3% --reason thin --approved-by board"
    result = cli(
        "elsewhere.db", f"event --format json --db {db} --by ann exception --effective 2024-06-08 {terms}"
    )
    answer = json.loads(result.stdout)
    assert answer["date"] == "2024-06-10"
    assert "the turnover threshold for JP becomes 0.3%" in answer["words"]


def test_python_takes_values_and_names_the_nearest_field(ledger):
    ledger.record(securities())
    assert ledger.event("split", "AAA", effective=DAYS[5], new=3, held=2).words.endswith(
        "every 2 shares become 3."
    )
    with pytest.raises(InputError, match="Did you mean 'amount'"):
        ledger.event("dividend", "AAA", effective=DAYS[5], amuont=1)
    with pytest.raises(InputError, match="Did you mean 'dividend'"):
        ledger.event("divident", "AAA", effective=DAYS[5], amount=1)


def test_a_fact_for_a_published_day_says_so(ledger):
    ledger.record(securities(), prices())
    ledger.launch("all-cap", on=DAYS[0])
    ledger.run()
    assert ledger.event("dividend", "AAA", effective=DAYS[30], amount=1).warnings == []
    assert "restate" in ledger.event("dividend", "BBB", effective=DAYS[29], amount=1).warnings[0]
    ledger.verify()
