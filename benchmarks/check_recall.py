"""Measures the gate on a clean market: the days that it holds, and how many slips planted at random it stops.

    python benchmarks/check_recall.py FOLDER

FOLDER holds a market's tables and a case.toml with its `launch` day. A slip's worth is the largest error that
it puts into a level or total return over twenty days, by the engine's own calculation. It counts as held if a
new finding holds the index before any level that is out by 5 bp.
"""

import argparse
import random
import tempfile
import tomllib
from collections import Counter, defaultdict
from datetime import date
from functools import cache
from pathlib import Path

import attrs
import numpy as np
from check_slips import INNOCENT, SLIPS, Place

from groundrules import Ledger
from groundrules.application.calculation.inputs import Inputs
from groundrules.application.calculation.replay import Replay
from groundrules.application.checks.holds import HoldFinder
from groundrules.application.checks.scan import Scan
from groundrules.domain import index_days

WORTH_BP, HOLD_BP, DAYS_FOLLOWED, DAYS_A_SNAPSHOT = 5, 1, 20, 10


class Edited(Inputs):
    """A ledger's input with edits from one day on, as it stood on another. Nothing is recorded."""

    def __init__(self, clean, read, first, last, edits=()):
        self.__dict__ = dict(clean.__dict__)
        self._read, self._first, self._last, self._edits = read, first, last, edits

    @property
    def last_priced_day(self):
        return self._last

    def input_days(self, first=date.min):
        return list(index_days.index_days(max(first, self.totals.first_day), self._last))

    def differs_from(self, entry, **options):
        return min(self._first, super().differs_from(entry, **options))

    def day(self, day):
        clean = self._read(day)
        inputs = attrs.evolve(clean, facts=list(clean.facts), closes=list(clean.closes))
        for edit in self._edits:
            edit(inputs)
        return inputs


def follow(inputs, first, last, *, gate):
    """The figures of each index by day, and the holds. A fault that stops an index counts as a hold."""
    replay = Replay(inputs, inputs.launches, index_days.shift(first, -1), isolate=True)
    replay.advance_to(index_days.shift(first, -1))
    finder = HoldFinder(inputs, first, last, HOLD_BP) if gate else None
    figures, holds = {}, []
    while replay.closed < last:
        if finder:
            finder.before_open(replay)
        replay.open()
        if finder:
            holds += [(hold.day, hold.index, hold.finding) for hold in finder.after_open(replay)]
        replay.close()
        for aggregate in replay.aggregates.values():
            for index, account in aggregate.state.portfolio.accounts.items():
                figures[replay.closed, index] = account.level, account.total_return or account.level
    return figures, holds + [(day, family, None) for family, (day, _) in replay.stopped.items()]


class Market:
    def __init__(self, ledger, folder, rulebooks):
        self.launch = tomllib.loads((folder / "case.toml").read_text())["launch"]
        ledger.record(*sorted(folder.glob("*.csv*")))
        for rulebook in rulebooks:
            ledger.launch(rulebook, on=self.launch)
        self.ledger, self.store = ledger, ledger._model().store

    def as_it_is(self):
        """Prints the findings, and the days held if each hold is acknowledged when it comes."""
        self.clean = Inputs(self.store)
        self.last = self.clean.last_priced_day
        self.days = list(index_days.index_days(index_days.shift(self.launch, 1), self.last))
        first_holds = {}
        for day, index, finding in follow(self.clean, self.days[0], self.last, gate=True)[1]:
            first_holds.setdefault((index, finding.id), (day, finding))
        by_index, by_kind = defaultdict(set), defaultdict(set)
        for (index, _), (day, finding) in first_holds.items():
            by_index[index].add(day)
            by_kind[finding.kind].add(day)
        findings = self.ledger.check()
        print(
            f"Findings: {len(findings)}, and {findings.left_out} that cannot matter. "
            f"{dict(Counter(f.kind for f in findings))}"
        )
        held = set().union(*by_index.values())
        print(
            f"Days held: {len(held)} of {len(self.days)}. By kind: "
            f"{ {kind: len(days) for kind, days in by_kind.items()} }"
        )
        if len(by_index) > 1:
            counts = sorted((len(days), index) for index, days in by_index.items())
            print(f"Days held for one index: median {counts[len(counts) // 2][0]}, most {counts[-1]}")
        return sorted(
            {finding.id: (day, finding) for day, finding in first_holds.values()}.values(),
            key=lambda each: each[0],
        )

    def prepare(self):
        """Snapshots every few days, so that a trial replays little."""
        if sum(bool(self.clean.day(day).rates) for day in self.days[:9]) > 1:
            self.ledger.launch("all-cap", on=self.launch, currency="EUR", as_="all-cap-eur")
        for day in self.days[::DAYS_A_SNAPSHOT]:
            self.ledger.run(through=day)
        self.clean = Inputs(self.store)
        self.read = cache(self.clean.day)
        for day in self.days[::DAYS_A_SNAPSHOT]:
            Scan(Edited(self.clean, self.read, date.max, day), day, day).keep()
        self.known = {(finding.date, finding.security, finding.kind) for finding in Scan(self.clean).findings}

    def place(self, chance):
        """A day with closes, and two lines that trade on it, drawn by weight so that the slip can matter."""
        while not self.read(day := chance.choice(self.days[30 : -2 * DAYS_FOLLOWED])).closes:
            pass
        replay = Replay.through(self.clean, ["all-cap"], index_days.shift(day, -1))
        view, aggregate = replay.view("all-cap"), replay.aggregates["all-cap"]
        market, basket = view.market, aggregate.basket(view)
        weights = basket.worth(view, aggregate.state.portfolio, aggregate.currency, market.price)
        nearby = [fact for n in range(-5, 6) for fact in self.read(index_days.shift(day, n)).facts]
        busy = {
            name for fact in nearby if fact.MOVES_PRICE or fact.CHANGES_STATUS for name in fact.securities
        }
        quoted = {self.clean.tickers[number]: number for number in self.read(day).closes[-1].tickers.tolist()}
        drawn = {}
        while len(drawn) < 2:
            (line,) = chance.choices(basket.lines.tolist(), weights.tolist())
            if (name := market.lines.ids[line]) in quoted and name not in busy:
                drawn[name] = quoted[name], market.price.item(line), market.shares.item(line)
        (name, first), (other, second) = drawn.items()
        return Place(chance, day, name, *first, other, *second[:2], self.read, self.clean.tickers)

    def trial(self, at, edits, days, *, gate):
        last = index_days.shift(at.day, days)
        figures, holds = follow(Edited(self.clean, self.read, at.day, last, edits), at.day, last, gate=gate)
        return figures, [
            (day, index, found)
            for day, index, found in holds
            if not (found and (found.date, found.security, found.kind) in self.known)
        ]

    def is_held(self, at, right, wrong):
        """None if the slip is worth less than 5 bp."""
        true = self.trial(at, right, DAYS_FOLLOWED, gate=False)[0]
        figures = self.trial(at, wrong, DAYS_FOLLOWED, gate=False)[0]
        for (day, index), pair in true.items():
            if np.abs(np.array(figures.get((day, index), 0)) / pair - 1).max() * 1e4 >= WORTH_BP:
                days = len(list(index_days.index_days(at.day, day)))
                holds = self.trial(at, wrong, days, gate=True)[1]
                return any(held <= day and name == index for held, name, _ in holds)
        return None


def plant(market, chance, trials, names):
    totals = Counter()
    print("\n| Slip | Worth 5 bp | Held |\n|---|---|---|")
    for name in names:
        outcomes, missed = Counter(), []
        for attempt in range(trials * 6):
            at = market.place(chance)
            outcome = market.is_held(at, *SLIPS[name](at))
            outcomes[outcome] += 1
            missed += [f"{at.name} {at.day}"] * (outcome is False)
            if outcomes[True] + outcomes[False] == trials or outcomes[None] > attempt >= 25:
                break
        totals += outcomes
        print(
            f"| {name} | {outcomes[True] + outcomes[False]} | {outcomes[True]} | {', '.join(missed[:4])}",
            flush=True,
        )
    worth = totals[True] + totals[False]
    print(f"| All | {worth} | {totals[True]} ({totals[True] / max(worth, 1):.1%}) |")


def plant_innocent(market, chance, trials, names):
    print("\n| Nothing wrong | Trials | Held |\n|---|---|---|")
    for name in names:
        held = []
        for _ in range(trials):
            at = market.place(chance)
            held += [
                f"{found.id}: {found.cause}" if found else "a fault"
                for _, _, found in market.trial(at, INNOCENT[name](at), 6, gate=True)[1]
            ][:1]
        print(f"| {name} | {trials} | {len(held)} | {', '.join(held[:4])}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--trials", type=int, default=20, help="slips of each kind; 0 for the clean market alone"
    )
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--only", default="", help="the kinds of slip whose names hold this text")
    parser.add_argument("--rulebooks", nargs="+", default=["all-cap"])
    parser.add_argument("--list", action="store_true", help="print each finding that holds a clean day")
    arguments = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as scratch,
        Ledger(Path(scratch, "recall.db"), by="benchmark") as ledger,
    ):
        market = Market(ledger, arguments.folder, arguments.rulebooks)
        holds = market.as_it_is()
        for day, finding in holds if arguments.list else ():
            print(day, finding.security, finding.kind, f"{finding.impact_bp:.1f} bp:", finding.cause)
        if arguments.trials:
            market.prepare()
            chance = random.Random(arguments.seed)
            plant(market, chance, arguments.trials, [name for name in SLIPS if arguments.only in name])
            plant_innocent(
                market, chance, arguments.trials, [name for name in INNOCENT if arguments.only in name]
            )


if __name__ == "__main__":
    main()
