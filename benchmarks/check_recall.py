"""Measures the gate on a clean market: the days that it holds, and how many slips planted at random it stops.

    python benchmarks/check_recall.py FOLDER

FOLDER holds a market's tables and a case.toml with its `launch` day. A slip's worth is the largest error that
it puts into a level or total return over twenty days, by the engine's own calculation. It counts as held if a
new finding holds the index before any level that is out by 5 bp.

If the first cure of that hold is complete, it is applied. It restores the levels if all those that are then
published are within 1 bp of the true ones.
"""

import argparse
import random
import re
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
from groundrules.application.checks.cured_inputs import CuredInputs
from groundrules.application.checks.evidence.cures import is_complete
from groundrules.application.checks.holds import HoldFinder, findings_to_weigh
from groundrules.application.checks.scan import Scan
from groundrules.application.checks.trials import with_tried_cures
from groundrules.domain import index_days

WORTH_BP, HOLD_BP, DAYS_FOLLOWED, DAYS_A_SNAPSHOT = 5, 1, 20, 10
DESPITE = "The benchmark counts the holds itself."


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


def follow(inputs, first, last, *, gate, cures=False):
    """The figures of each index by day, and the holds. A fault that stops an index counts as a hold."""
    replay = Replay(inputs, inputs.launches, index_days.shift(first, -1), isolate=True)
    replay.advance_to(index_days.shift(first, -1))
    finder = HoldFinder(inputs, first, findings_to_weigh(inputs, first, last)) if gate else None
    figures, holds = {}, []
    while replay.closed < last:
        day = replay.next_day
        if finder:
            finder.before_open(replay)
            found = [finder.at_open(replay, replay.open()), finder.at_close(replay, replay.close())]
            findings = [finding for by_family in found for each in by_family.values() for finding in each]
            if cures and findings:
                # Trying cures sorts the findings afresh, and the gate's order is the one that counts here.
                tried = {each.id: each.cures for each in with_tried_cures(inputs, findings)}
                findings = [each.offering(tried[each.id]) for each in findings]
            holds += [(day, index, finding) for finding in findings for index in finding.holds.split(";")]
        else:
            replay.advance_to(day)
        for aggregate in replay.aggregates.values():
            for index, account in aggregate.state.portfolio.accounts.items():
                figures[replay.closed, index] = account.level, account.total_return or account.level
    return figures, holds + [(day, family, None) for family, (day, _) in replay.stopped.items()]


class Market:
    def __init__(self, ledger, folder, rulebooks):
        self.launch = tomllib.loads((folder / "case.toml").read_text())["launch"]
        ledger.record(*sorted(folder.glob("*.csv*")))
        for rulebook in rulebooks:
            own = folder / rulebook
            ledger.launch(own if own.is_file() else rulebook, on=self.launch, despite=DESPITE)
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
            self.ledger.launch("all-cap", on=self.launch, currency="EUR", as_="all-cap-eur", despite=DESPITE)
        for day in self.days[::DAYS_A_SNAPSHOT]:
            self.ledger.run(through=day, despite=DESPITE)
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

    def trial(self, at, edits, days, *, gate, cures=False, cure=None):
        """The figures, and the holds that the clean market does not have."""
        last = index_days.shift(at.day, days)
        inputs = Edited(self.clean, self.read, at.day, last, edits)
        if cure:
            inputs = CuredInputs(inputs, inputs.day, cure, at.day)
        figures, holds = follow(inputs, at.day, last, gate=gate, cures=cures)
        return figures, [
            (day, index, found)
            for day, index, found in holds
            if not (found and (found.date, found.security, found.kind) in self.known)
        ]

    def outcome(self, at, right, wrong):
        """`small` if the slip is worth under 5 bp, `missed`, or what the first cure of its hold does."""
        true = self.trial(at, right, DAYS_FOLLOWED, gate=False)[0]
        figures = self.trial(at, wrong, DAYS_FOLLOWED, gate=False)[0]
        wrong_from = next((key for key in true if error_bp(figures, true, key) >= WORTH_BP), None)
        if wrong_from is None:
            return "small"
        holds = self.trial(at, wrong, days_between(at.day, wrong_from[0]), gate=True)[1]
        held_on = min((day for day, index, _ in holds if index == wrong_from[1]), default=date.max)
        if held_on > wrong_from[0]:
            return "missed"
        # The cure is the one that is offered on the evening of the hold, with no later close to help.
        holds = self.trial(at, wrong, days_between(at.day, held_on) - 1, gate=True, cures=True)[1]
        cure = next((found.cures[0] for _, _, found in holds if found and found.cures), None)
        if cure is None or not is_complete(cure):
            return "asks"
        cured, holds = self.trial(at, wrong, DAYS_FOLLOWED, gate=True, cure=cure)
        held_again = min((day for day, _, _ in holds), default=date.max)
        errors = [error_bp(cured, true, key) for key in true if key[0] < held_again or key[0] <= held_on]
        return "restored" if max(errors) < HOLD_BP else "not restored"


def error_bp(figures, true, key):
    return np.abs(np.array(figures.get(key, 0)) / true[key] - 1).max() * 1e4


def days_between(first, last):
    return len(list(index_days.index_days(first, last)))


def plant(market, chance, trials, names):
    totals = Counter()
    print(
        "\n| Slip | Worth 5 bp | Held | Complete cure offered | Levels restored | Failures |\n" + "|---" * 6
    )
    for name in names:
        outcomes, failures = Counter(), []
        for attempt in range(trials * 6):
            at = market.place(chance)
            outcome = market.outcome(at, *SLIPS[name](at))
            outcomes[outcome] += 1
            failures += [f"{at.name} {at.day} {outcome}"] * (outcome in ("missed", "not restored"))
            if outcomes.total() - outcomes["small"] == trials or outcomes["small"] > attempt >= 25:
                break
        totals += outcomes
        print(f"| {name} | {' | '.join(map(str, tally(outcomes)))} | {', '.join(failures[:4])}", flush=True)
    worth, held, offered, restored = tally(totals)
    shares = (
        f"{held} ({held / max(worth, 1):.1%}) | {offered} | {restored} ({restored / max(offered, 1):.1%})"
    )
    print(f"| All | {worth} | {shares} |")


def tally(outcomes):
    """How many slips were worth 5 bp, were held, had a complete cure, and were restored by it."""
    offered = outcomes["restored"] + outcomes["not restored"]
    held = offered + outcomes["asks"]
    return held + outcomes["missed"], held, offered, outcomes["restored"]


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
    parser.add_argument("--only", default="", help="the kinds whose names match this regular expression")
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
            plant(
                market, chance, arguments.trials, [name for name in SLIPS if re.search(arguments.only, name)]
            )
            plant_innocent(
                market,
                chance,
                arguments.trials,
                [name for name in INNOCENT if re.search(arguments.only, name)],
            )


if __name__ == "__main__":
    main()
