import pytest

from groundrules import HeldError, InputError, NotFoundError
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.storage.store import Store
from support import upkeep_support
from support.markets.small_market import PRICES, SECURITIES, levels, start

TERMS = {"new": 1, "held": 1, "price": 5}
TOP_TWO = {"id": "top-2", "parent": "geis-2023", "selection": {"policy": "largest", "seats": 2}}


@pytest.fixture
def market(ledger):
    ledger.record(SECURITIES, PRICES)
    return ledger


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"on": "2024-01-06"}, "no index day.*2024-01-05 or 2024-01-08"),
        ({"on": "2023-12-29"}, "Prices are on record from 2024-01-02 to 2024-01-05"),
        ({"on": "2024-01-08"}, "Prices are on record from"),
        ({"on": "2024-01-02", "base": 0}, "base value"),
        ({"on": "2024-01-02", "base": float("nan")}, "base value"),
        ({"on": "2024-01-02", "as_": "a.b"}, "cannot be an index's id"),
    ],
)
def test_a_launch_is_refused_with_its_cause(market, terms, words):
    position = market.position
    with pytest.raises(InputError, match=words):
        market.launch("all-cap", **terms)
    assert market.position == position


def test_the_same_launch_again_changes_nothing_and_another_is_refused(ledger):
    position = start(ledger).position
    ledger.launch("all-cap", on="2024-01-02")
    assert ledger.position == position
    with pytest.raises(InputError, match="on other terms"):
        ledger.launch("all-cap", on="2024-01-03")


def test_given_constituents_replace_the_selection(market):
    market.launch(rulebook_from(TOP_TWO, "test"), on="2024-01-02", base=300, constituents=["ASH", "ELM"])
    market.run(through="2024-01-03", despite="toy data")
    # 1,000 + 2,000 over a divisor of 10; then 1,100 + 2,000.
    assert levels(market) == [300, 310]


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (["ASH", "ELM", "OAK"], "row 3.*OAK is surplus"),
        (["ASH", "ASH"], "row 2.*surplus"),
        (["ASH", "OKA"], "row 2.*not a security on record. Did you mean 'OAK'"),
        (["YEW"], "YEW is not eligible on 2024-01-02: it has no price yet"),
        ({"ASH": 0.5}, "is not capped"),
    ],
)
def test_an_ineligible_or_surplus_line_is_refused(market, given, words):
    market.record([SECURITIES[0] | {"security": "YEW"}])
    with pytest.raises(InputError, match=words):
        market.launch(rulebook_from(TOP_TWO, "test"), on="2024-01-02", constituents=given)
    assert market.indices() == []


def test_editing_a_rulebook_file_does_not_change_a_running_index(market, tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('extends = "all-cap"\n')
    market.launch(path, on="2024-01-02")
    path.write_text('extends = "all-cap"\ncountries = ["GB"]\n')
    market.run(through="2024-01-03", despite="toy data")
    assert levels(market) == [1000, 1010]


def test_an_unknown_index_gets_the_nearest(ledger):
    start(ledger)
    for ask in (ledger.run, ledger.show, ledger.levels, ledger.changes):
        with pytest.raises(NotFoundError, match="Did you mean 'all-cap'"):
            ask("allcap")


def test_a_child_inherits_its_capping_factor_however_it_comes_in(market):
    capped = {"extends": "all-cap", "id": "capped", "capping": {"policy": "flat", "limit": 0.5}}
    market.record(
        [{"kind": "spin_off", "security": "OAK", "effective": "2024-01-03", "child": "ACORN"} | TERMS]
    )
    market.launch(rulebook_from(capped, "test"), on="2024-01-02")
    market.run(through="2024-01-03", despite="toy data")
    # OAK's 7,000 is held to the 3,000 of the others.
    factors = {c.security: c.capping for c in market.show("capped").constituents}
    assert factors == pytest.approx({"OAK": 3 / 7, "ACORN": 3 / 7, "ELM": 1, "ASH": 1})


def test_one_more_launch_reads_neither_the_others_nor_the_days_before_it(ledger, monkeypatch):
    day = upkeep_support.day
    ledger.record(*upkeep_support.market().tables())
    ledger.launch("all-cap", on=day(20))
    read, original = [], Store.read

    def noted(store, name, **how):
        read.extend([] if how else [name])
        return original(store, name, **how)

    monkeypatch.setattr(Store, "read", noted)
    ledger.launch("all-cap", on=day(20), as_="second")
    assert "launches" not in read
    assert min(name for name in read if name.startswith("day/")) == f"day/{day(20)}"


def test_an_empty_launch_names_the_column_that_no_security_has(ledger):
    start(ledger)
    with pytest.raises(HeldError, match="The groups go by icb_legacy"):
        ledger.launch("bbc-30", on="2024-01-02")
    ledger.launch("bbc-30", on="2024-01-02", despite="to ask why")
    assert "go by icb_legacy" in " ".join(ledger.explain("bbc-30", "ASH").sentences)
