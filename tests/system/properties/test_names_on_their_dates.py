"""Over generated renames, swaps and reused tickers, every layer takes a name for the same security.

The generator knows whose each close and fact is. Each security's closes are its own number times 100, and
each fact gives it a share count that nothing else has, so the engine's own answer shows in the index.
"""

import random
from collections import defaultdict
from datetime import date

from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

from groundrules import Ledger
from groundrules.domain import index_days
from groundrules.projections.console import search
from groundrules.projections.console.facts import list_facts
from groundrules.projections.console.quotes import closes
from groundrules.projections.console.securities import facts_naming

DAYS = list(index_days.index_days(date(2024, 1, 8), date(2024, 1, 17)))
PRICES = {name: 100.0 * number for number, name in enumerate(("AAA", "BBB", "CCC", "DDD", "EEE"), 1)}
FRESH_TICKERS = ("XXX", "YYY", "ZZZ")


class Story:
    """A market whose securities end, and take new, swapped and abandoned tickers."""

    def __init__(self, chance):
        self.chance, self.tickers = chance, {name: name for name in PRICES}
        self.facts, self.closes = [], []
        self.facts_of, self.closes_of = defaultdict(set), defaultdict(list)
        self.shares, self.shares_on, self.ended = dict.fromkeys(PRICES, 1000), {}, {}
        for day in DAYS:
            if day > DAYS[0]:
                self.live_through(day)
            self.shares_on[day] = {name: self.shares[name] for name in self.tickers}
            for name, ticker in self.tickers.items():
                self.closes.append({"date": day, "security": ticker, "price": PRICES[name]})
                self.closes_of[name].append((day, ticker))

    def add(self, kind, day, about, named, **fields):
        self.facts.append(
            {"id": f"F{len(self.facts):02}", "kind": kind, "security": named, "effective": day} | fields
        )
        for name in about:
            self.facts_of[name].add(self.facts[-1]["id"])

    def name_for(self, security):
        """Its id, or its ticker. In a fact, the id of a security that still trades is never a ticker."""
        ticker = self.tickers[security]
        return security if ticker in self.tickers or self.chance.random() < 0.3 else ticker

    def live_through(self, day):
        first, second = self.chance.sample(sorted(self.tickers), 2)
        names = {each: self.name_for(each) for each in (first, second)}
        happening = self.chance.choice(("merger", "merger and rename", "rename", "rename", "swap"))
        new = {}
        if happening.startswith("merger") and len(self.tickers) > 2:
            # An ended security's id means whoever has that ticker today, so it would name the acquirer.
            passes_on = happening != "merger" and names[first] in self.ended
            target = first if passes_on else names[first]
            self.add("merger", day, (first, second), target, acquirer=names[second])
            self.ended[first], abandoned = day, self.tickers.pop(first)
            new = {second: abandoned} if happening != "merger" else {}
        elif happening == "swap":
            new = {first: self.tickers[second], second: self.tickers[first]}
        else:
            new = {first: self.chance.choice(sorted({*PRICES, *FRESH_TICKERS} - {*self.tickers.values()}))}
        for security, ticker in new.items():
            self.add("rename", day, [security], security, ticker=ticker)
        self.tickers |= new
        for security in self.tickers:
            self.shares[security] = 2000 + len(self.facts)
            # A ticker that passes between two securities that both go on is not clear on that very day.
            is_clear = security not in new or new[security] in self.ended
            named = self.name_for(security) if is_clear else security
            self.add("weighting_change", day, [security], named, shares=self.shares[security])


@settings(max_examples=25, deadline=None, phases=[Phase.explicit, Phase.generate])
@example(1500)
@given(st.integers(0, 10**6))
def test_every_layer_takes_a_name_for_the_security_that_the_engine_does(seed):
    story = Story(random.Random(seed))
    securities = [{"security": name, "currency": "USD", "country": "US", "shares": 1000} for name in PRICES]
    with Ledger(":memory:") as ledger:
        ledger.record(securities, story.facts, story.closes)
        ledger.launch("all-cap", on=DAYS[0], despite="toy data")
        ledger.run(despite="toy data")
        for day in DAYS:
            held = {
                line.security: (line.price, line.shares)
                for line in ledger.show("all-cap", at=day).constituents
            }
            assert held == {name: (PRICES[name], shares) for name, shares in story.shares_on[day].items()}
        known = ledger._known()
        for name, price in PRICES.items():
            quoted = closes(known, [name])[0]
            assert [(row.date, row.ticker) for row in quoted] == story.closes_of[name]
            assert {(row.security, row.price) for row in quoted} == {(name, price)}
            logged = ledger.log(security=name, kind="prices")
            assert [row.content for row in logged] == [
                f"{ticker} {price}" for _, ticker in story.closes_of[name]
            ]
            own = story.facts_of[name]
            assert {fact.id for fact in facts_naming(known, name)} == own
            assert {row.id for row in list_facts(known, security=name)[0]} == own
            kinds = ("merger", "rename", "weighting_change")
            assert {row.id for row in ledger.log(security=name) if row.kind in kinds} == own
            assert own <= {
                f.id for f in search.find_facts(known, search.names_of_securities(known), name, 999)
            }
            assert {row.security for row in ledger.changes(security=name)} == {name}
        for name, ticker in story.tickers.items():
            if ticker not in story.tickers and story.ended.get(ticker) != DAYS[-1]:
                assert ledger.explain("all-cap", ticker, at=DAYS[-1]).security == name
