"""What equal weights and screens cost, and one capping under country and sector limits."""

import random
import time
from datetime import date, timedelta
from functools import partial

from measure import FOLDER, groundrules, in_turns, median, ratio, report, spread
from run import FIRST_DAY, copy_ledger, files_of, market, record

from groundrules import Ledger
from groundrules.application.calculation.inputs import Inputs
from groundrules.domain.policies.weighting.feasibility import shortfall
from groundrules.domain.policies.weighting.group_limits import Limits, limited_weights

SCREENED = """
extends = "global-100"
screens = [
  { field = "full_cap", at_least = 1e8, to_stay = 8e7 },
  { field = "traded_value_3m", at_least = 1e5, to_stay = 8e4 },
  { field = "country", none_of = ["NZ"] },
  { field = "score", at_least = 0 },
]
"""


def twins():
    """Time each kind of index against the plain one that it is built on."""
    folder = market(3000, 780)
    record(db := folder / "ledger.db", files_of(folder))

    def calculate(rulebook):
        copy = copy_ledger(db, "copy.db")
        despite = "--despite", "an invented market"
        launching = groundrules(copy, "launch", rulebook, "--on", FIRST_DAY, *despite)
        return launching + groundrules(copy, "run", *despite)

    for name in ("all-cap", "cnbc-300"):
        (file := FOLDER / "equal.toml").write_text(f'extends = "{name}"\n[weighting]\npolicy = "equal"\n')
        by_cap, equal = in_turns(partial(calculate, name), partial(calculate, file))
        report(f"{name}, 3,000 securities, three years: launch and run", spread(by_cap))
        report("... equal-weighted", f"{spread(equal)}: {ratio(equal, by_cap)} times as long")

    (file := FOLDER / "screened.toml").write_text(SCREENED)
    record_scores(db)
    plain, screened = in_turns(partial(calculate, "global-100"), partial(calculate, file))
    report("global-100, 3,000 securities, three years: launch and run", spread(plain))
    report("... with four screens", f"{spread(screened)}: {ratio(screened, plain)} times as long")


def record_scores(db):
    """Give every security a score at the start of each quarter."""
    chance, first = random.Random(0), date.fromisoformat(str(FIRST_DAY))
    with Ledger(db, by="benchmark") as ledger:
        securities = list(Inputs(ledger._model().store).securities)
        ledger.record(
            [
                {"effective": first + timedelta(weeks=13 * quarter), "security": security, "field": "score"}
                | {"value": round(chance.gauss(1, 1), 2)}
                for quarter in range(12)
                for security in securities
            ]
        )


def capping(seed, lines=3000):
    """The milliseconds that one capping under group limits takes, and how many of the limits bind."""
    chance = random.Random(seed)
    caps = sorted((chance.lognormvariate(0, 2) for _ in range(lines)), reverse=True)
    countries = chance.choices(
        [f"country {n}" for n in range(45)], [1 / (n + 1) ** 1.5 for n in range(45)], k=lines
    )
    sectors = chance.choices([f"sector {n}" for n in range(11)], [1 / (n + 2) for n in range(11)], k=lines)
    started = time.perf_counter()
    limits = Limits.of(0.01, [(0.08, countries), (0.10, sectors)])
    assert shortfall(limits) is None
    _, binding = limited_weights(caps, limits)
    return 1000 * (time.perf_counter() - started), len(binding)


if __name__ == "__main__":
    twins()
    times, binding = zip(*map(capping, range(9)), strict=True)
    report(
        "One capping of 3,000 lines, 45 countries and 11 sectors",
        f"{median(times):.0f} ms ({min(times):.0f} to {max(times):.0f}), {median(binding)} limits binding",
    )
