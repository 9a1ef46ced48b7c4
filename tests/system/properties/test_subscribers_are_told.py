"""Random publishing, correcting, withdrawing, killing and changing of folders, with a subscriber watching.

The subscriber reads only the latest manifest and the files that it lists. After each finished delivery they
must have the ledger's levels, and each change to a level that they had must have come with a notice.
Every file in the folder must be what a download gives, and only a publication may change a download.
"""

import csv
import random
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

import pytest

from groundrules import Ledger
from groundrules.adapters.export.subscribers import download
from support.markets.operating_market import DAYS, fact, prices, securities

STEPS = 30
CORRECTION_NOTICES = ("-restatement.txt", "-withdrawal.txt", "-relaunch.txt")


class Killed(BaseException):
    pass


class Subscriber:
    def __init__(self):
        self.levels, self.changes = {}, 0

    def collect(self, folder):
        before, notified = dict(self.levels), set()
        manifest = max(folder.glob("manifest-*"), default=None)
        for row in csv.DictReader(manifest.read_text().splitlines()) if manifest else ():
            path, key = folder / row["file"], (row["index"], row["date"])
            if row["status"] == "withdrawn":
                assert not path.exists()
                if row["file"].startswith("valuation"):
                    self.levels.pop(key, None)
                continue
            assert sha256(path.read_bytes()).hexdigest() == row["sha256"], row
            if row["file"].startswith("valuation"):
                self.levels[key] = float(next(csv.DictReader(path.read_text().splitlines()))["level"])
            elif row["file"].endswith(CORRECTION_NOTICES):
                notified.add(row["index"])
        changed = {index for (index, day), level in before.items() if self.levels.get((index, day)) != level}
        assert changed <= notified
        self.changes += len(changed)


class Desk:
    def __init__(self, ledger, root, chance, monkeypatch):
        self.ledger, self.root, self.chance, self.monkeypatch = ledger, root, chance, monkeypatch
        self.today, self.folder, self.has_second, self.count = 2, root / "0", True, 0
        ledger.record(securities(), prices(days=range(3)))
        ledger.controls(hold_bp=1e6, reason="The gate is not the subject")
        for name in ("first", "second"):
            ledger.launch("all-cap", on=DAYS[2], as_=name)

    def next_days(self):
        for _ in range(self.chance.choice([1, 1, 1, 2, 7])):
            if self.today < len(DAYS) - 1:
                self.today += 1
                self.ledger.record(prices(days=[self.today]))
        if self.chance.random() < 0.5:
            self.ledger.publish(restate="late")

    def late_fact(self, way="restate"):
        if self.today > 2:
            day = self.chance.randint(3, self.today)
            self.ledger.record([fact("special_dividend", on=day, amount=0.5, id=f"late-{self.count}")])
            self.ledger.publish(**{way: "late"})

    def fact_to_come(self):
        before, day = self.downloads(), min(self.today + self.chance.randint(1, 6), len(DAYS) - 1)
        if day > self.today:
            self.ledger.record([fact("special_dividend", on=day, amount=0.5, id=f"coming-{self.count}")])
            assert self.downloads() == before
            if self.chance.random() < 0.5:
                self.ledger.run(restate="late")

    def downloads(self):
        """The files of the first launch's latest days, and of one earlier day."""
        known, days = self.ledger._known(), [row.date for row in self.ledger.levels("first")]
        files = (download(known, "first", day).files for day in {*days[-2:], days[self.count % len(days)]})
        return {name: file.content for each in files for name, file in each.items()}

    def correct_forward(self):
        self.late_fact("forward")

    def withdraw_a_day(self):
        if DAYS[self.today] > max(row.started for row in self.ledger._known().indices.values()):
            self.ledger.cancel(f"prices:{DAYS[self.today]}", reason="misdated")
            self.today -= 1
            self.ledger.publish(restate="misdated")

    def withdraw_or_launch_again(self):
        if self.has_second:
            self.ledger.cancel("launch:second", reason="wrong terms")
        else:
            day = DAYS[self.chance.randint(2, self.today)]
            self.ledger.launch("all-cap", on=day, as_="second", base=100 + self.count)
        self.has_second = not self.has_second

    def change_folder(self):
        self.folder = self.root / str(self.count)

    def killed_delivery(self):
        moves, replace = iter(range(self.chance.randint(0, 14))), Path.replace

        def replace_or_die(*arguments):
            if next(moves, None) is None:
                raise Killed
            return replace(*arguments)

        with self.monkeypatch.context() as patch, suppress(Killed):
            patch.setattr(Path, "replace", replace_or_die)
            self.deliver()
            return True
        return False

    def deliver(self):
        assert self.ledger.publish(out=self.folder, restate="late").holds == []
        return True


# Seed 81 relaunches beside a withdrawn day, and 96 withdraws two launches of one id at the same close.
@pytest.mark.parametrize("seed", [*range(9), 81, 96])
def test_a_subscriber_ends_with_the_ledgers_levels_and_a_notice_of_each_change(seed, tmp_path, monkeypatch):
    chance, subscriber = random.Random(seed), Subscriber()
    with Ledger(":memory:", by="test") as ledger:
        desk = Desk(ledger, tmp_path, chance, monkeypatch)
        steps = [desk.next_days] * 3 + [desk.late_fact, desk.deliver] * 2 + [desk.killed_delivery] * 2
        steps += [
            desk.fact_to_come,
            desk.fact_to_come,
            desk.correct_forward,
            desk.withdraw_a_day,
            desk.withdraw_or_launch_again,
            desk.change_folder,
        ]
        plan = [
            desk.deliver,
            desk.next_days,
            desk.deliver,
            *chance.choices(steps, k=STEPS),
            desk.late_fact,
            desk.deliver,
        ]
        for desk.count, step in enumerate(plan, 1):
            if step():
                subscriber.collect(desk.folder)
                assert subscriber.levels == {(row.index, str(row.date)): row.level for row in ledger.levels()}
                for name, content in desk.downloads().items():
                    assert not (path := desk.folder / name).exists() or path.read_bytes() == content, name
        assert subscriber.changes
        for row in chance.sample(list(ledger.levels()), 2):
            ledger.export(row.index, at=row.date, out=(exported := tmp_path / f"{row.index}-{row.date}"))
            for path in exported.glob("*.*"):
                assert (
                    not (desk.folder / path.name).exists()
                    or (desk.folder / path.name).read_bytes() == path.read_bytes()
                )
        ledger.verify()
