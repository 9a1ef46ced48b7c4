"""Measures `check` on a market whose events are known: how many planted slips it catches, and its alarms.

    python benchmarks/check_recall.py FOLDER

FOLDER holds securities.csv, prices.csv.gz, fx.csv and events.csv. Each slip is made in turn, checked by a
scan of the whole ledger, and undone. It counts as caught only by a new finding for its security on its day.
"""

import argparse
import csv
import tempfile
from collections import Counter
from pathlib import Path

from groundrules import Ledger

LARGE = 1.5


def ratio(event):
    return float(event["new"]) / float(event["held"])


def is_large_split(event):
    return event["kind"] == "split" and max(ratio(event), 1 / ratio(event)) >= LARGE


def take_out(ledger, event):
    ledger.cancel(event["id"], reason="planted slip")


def turn_over(ledger, event):
    ledger.record([event | {"new": event["held"], "held": event["new"]}], correct="planted slip")


TRIALS = {
    "splits": ("large splits taken out", is_large_split, take_out),
    "inverted": ("large splits turned upside down", is_large_split, turn_over),
    "spin-offs": ("spin-offs taken out", lambda event: event["kind"] == "spin_off", take_out),
}


def trial(ledger, events, alarms, label, is_chosen, plant):
    chosen, missed, right_terms = list(filter(is_chosen, events)), [], 0
    for event in chosen:
        plant(ledger, event)
        found = [
            finding
            for finding in ledger.check(security=event["security"])
            if finding.id not in alarms and str(finding.date) == event["effective"]
        ]
        ledger.record([event], correct="slip undone")
        if not found:
            missed.append(f"{event['security']} {event['effective']}")
        right_terms += any(f"--new {event['new']} --held {event['held']} " in f"{f.command} " for f in found)
    caught = len(chosen) - len(missed)
    terms = f", {right_terms} with the true ratio in the command" if is_chosen is is_large_split else ""
    print(f"{label}: {caught} of {len(chosen)} caught ({caught / max(len(chosen), 1):.0%}){terms}")
    if missed:
        print(f"  missed: {', '.join(missed)}")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=TRIALS, nargs="*", default=list(TRIALS), help="the trials to make")
    arguments = parser.parse_args()
    names = ("securities.csv", "prices.csv.gz", "fx.csv", "events.csv")
    with (arguments.folder / "events.csv").open(newline="") as file:
        events = [{name: cell for name, cell in row.items() if cell} for row in csv.DictReader(file)]
    with (
        tempfile.TemporaryDirectory() as scratch,
        Ledger(Path(scratch, "recall.db"), by="benchmark") as ledger,
    ):
        print(ledger.record(*(path for name in names if (path := arguments.folder / name).exists())).summary)
        alarms = ledger.check()
        kinds = Counter(finding.kind for finding in alarms)
        print(f"alarms on the whole data: {len(alarms)} {dict(kinds.most_common())}")
        actions = {(e["security"], e.get("effective")) for e in events if e["kind"] in ("split", "spin_off")}
        on_actions = sum((finding.security, str(finding.date)) in actions for finding in alarms)
        print(f"alarms on the ex-dates of its {len(actions)} splits and spin-offs: {on_actions}")
        for name in arguments.only:
            trial(ledger, events, {finding.id for finding in alarms}, *TRIALS[name])


if __name__ == "__main__":
    main()
