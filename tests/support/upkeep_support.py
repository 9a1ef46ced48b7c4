"""A small invented ledger, and ways to look at it from outside."""

import sqlite3
import subprocess
import sys
from contextlib import closing
from functools import cache

from groundrules import Ledger
from groundrules.adapters.demo.market import invent

FAMILIES = ("all-cap", "global-100")
TOY = "an invented market"
PROGRAM = (sys.executable, "-m", "groundrules")


@cache
def market():
    return invent(seed=3, companies=40, days=30, pace=20)


def day(number):
    return market().days[number]


def late_split(number=12, new=2):
    """A split that the prices do not show, so that it moves the level."""
    security = market().securities[0]["security"]
    return [
        {"id": "LATE", "kind": "split", "security": security, "effective": day(number), "new": new, "held": 1}
    ]


def launched(ledger, families=FAMILIES):
    ledger.record(*market().tables())
    for family in families:
        ledger.launch(family, on=day(0), despite=TOY)
    return ledger


def published(location):
    with Ledger(location, by="test") as ledger:
        launched(ledger).run(despite=TOY)
    return location


def levels(ledger):
    """Every published figure, without the marks that tell how it came to be published."""
    return [row[:7] for row in ledger.levels().to_tuples()]


def contents(ledger):
    """Every event, without when and by whom it was recorded."""
    store = ledger._model().store
    envelopes = map(store.mapper.to_domain_event, store.notifications())
    return [(*envelope[:3], envelope.stamp.entry, bytes(envelope.stamp.body)) for envelope in envelopes]


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as connection, connection:
        return connection.execute(statement, values).fetchall()


def start(*arguments, program=PROGRAM, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*program, *map(str, arguments)], **pipes | options)


def finish(process):
    """The exit status, and all that it printed."""
    printed = "".join(filter(None, process.communicate(timeout=300)))
    assert "Traceback" not in printed, printed
    return process.returncode, printed


def invoke(*arguments):
    """The same for a command run in this process, which is quicker."""
    from click.testing import CliRunner

    from groundrules.adapters.cli.main import program

    result = CliRunner().invoke(program, list(map(str, arguments)), catch_exceptions=False)
    return result.exit_code, result.output
