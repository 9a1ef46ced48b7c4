"""The example rulebooks, and our statement of each rule."""

import attrs
import pytest

from groundrules import InputError
from groundrules.adapters.rulebooks.built_ins import built_in, built_in_text, example_names
from groundrules.adapters.rulebooks.clauses import statements
from groundrules.adapters.rulebooks.loading import load_rulebook, rulebook_from
from support.markets.wild_markets import SHRUNK, WEIGHTED, WildMarket, rulebook

DAY = "2024-03-04"


@pytest.fixture
def weights(ledger, tmp_path):
    """Launches an example on 70 companies, each 0.8 of the one before in cap and 1 dollar cheaper."""

    def launch(name):
        ledger.record(
            [
                {"security": f"C{n}", "currency": "USD", "country": "US", "shares": int(1e12 * 0.8**n)}
                for n in range(70)
            ],
            [{"date": DAY, "security": f"C{n}", "price": 100 - n} for n in range(70)],
            [
                {"index": name, "effective": DAY, "security": s, "weight": w}
                for s, w in (("C5", 70), ("C9", 30))
            ],
        )
        (path := tmp_path / f"{name}.toml").write_text(built_in_text(name))
        ledger.launch(path, on=DAY)
        return {line.security: line.weight for line in ledger.show(name).constituents}

    return launch


def test_equal_50(weights):
    assert weights("equal-50") == pytest.approx({f"C{n}": 0.02 for n in range(50)})


def test_price_30(weights):
    assert weights("price-30") == pytest.approx(
        {f"C{n}": (100 - n) / 2565 for n in range(30)}
    )  # 100 + ... + 71


def test_model_portfolio(weights):
    assert weights("model-portfolio") == pytest.approx({"C5": 0.7, "C9": 0.3})


def test_ucits_60(weights):
    held = weights("ucits-60").values()
    assert len(held) == 60 and max(held) == pytest.approx(0.10)
    assert sum(weight for weight in held if weight > 0.05 + 1e-12) <= 0.40 + 1e-12


@pytest.mark.parametrize("name", example_names())
def test_an_example_can_be_named_or_extended(name):
    example, own = load_rulebook(name), rulebook_from({"extends": name, "base": 100}, "mine")
    assert (example.id, own) == (name, attrs.evolve(example, id="mine", name="mine", base=100))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (
            {"extends": "global-sector", "weighting": {"policy": "price"}},
            "capping: .* 'price' .* capping = false",
        ),
        (
            {"extends": "global-100", "weighting": {"policy": "supplied"}},
            "selection.policy: .* must be 'all'",
        ),
        ({"weighting": {"policy": "supplied"}, "countries": ["US"]}, "countries: the supplied weights alone"),
        ({"weighting": {"policy": "equl"}}, "weighting.policy: .* Did you mean 'equal'"),
        ({"weighting": {"policy": "price", "recap_notice_days": 2}}, "recap_notice_days: .* does not use it"),
        (
            {"extends": "global-sector", "capping": {"group_limits": [{"by": "country", "limit": 0.5}]}},
            "'stepped' does not use it",
        ),
        (
            {
                "capping": {
                    "policy": "flat",
                    "limit": 1,
                    "group_limits": [{"by": "country", "digits": 1, "limit": 0.5}],
                }
            },
            "no digits",
        ),
        (
            {
                "capping": {
                    "policy": "flat",
                    "limit": 1,
                    "group_limits": [{"by": "gcs", "digits": 4, "limit": 0.5}],
                }
            },
            "at most 3",
        ),
        ({"edition": 1}, "edition: there is no such key. Every launch .* follows the newest"),
    ],
)
def test_a_contradictory_rulebook_is_refused_with_its_key_and_the_reason(keys, words):
    with pytest.raises(InputError, match=words):
        rulebook_from({"extends": "all-cap", **keys}, "mine")


def test_a_statement_gives_the_rulebooks_own_figures():
    assert "ranks 90 or better" in statements(built_in("global-100"))["5.5"]
    assert "9%, 8%, 7%, 6%, then 4% each" in statements(built_in("global-sector"))["5.5"]


def test_every_rule_that_a_change_cites_has_a_statement():
    names = (*SHRUNK, *WEIGHTED)
    ledger = WildMarket(0, facts=200).calculate(names)
    cited = {(change.index.partition(".")[0], change.rule) for change in ledger.changes()}
    assert len(cited) > 50
    assert {(name, rule) for name, rule in cited if rule not in statements(rulebook(name))} == set()
