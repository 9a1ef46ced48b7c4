"""The terminal prints a cure as a command that can be pasted."""

import pickle

import click
import pytest

from groundrules.adapters.cli.cures import as_command, for_terminal
from groundrules.adapters.cli.main import program
from groundrules.domain.messages import Message, call, joined, option


@pytest.fixture(autouse=True)
def _while_recording():
    with click.Context(program) as context:
        context.invoked_subcommand = "record"
        yield


@pytest.mark.parametrize(
    ("cure", "command"),
    [
        (call("verify"), "groundrules verify"),
        (call("approve", 8), "groundrules approve 8"),
        (call("acknowledge", finding="a-b", reason=...), "groundrules acknowledge a-b --reason TEXT"),
        (call("publish", "bbc-30", restate=...), "groundrules publish bbc-30 --restate REASON"),
        (call("launch", rulebook="all-cap", on=..., as_="x"), "groundrules launch all-cap --as x --on DATE"),
        (call("amend", index="x", review=False), "groundrules amend x --no-review"),
        (call("controls", four_eyes=False), "groundrules controls --four-eyes off"),
        (call("cancel", event_id="-1", reason="a slip"), "groundrules cancel --reason 'a slip' -- -1"),
        (
            call("event", kind="split", security="A;rm", new=4.0, held=1, ex_price=2.5),
            "groundrules event split 'A;rm' --new 4 --held 1 --ex-price 2.5",
        ),
        (call("record", [{"price": 1}], correct="typo"), "groundrules record FILE --correct typo"),
        (call("record", sources=...), "groundrules record FILE"),
        (option(day_first=True), "--day-first"),
        (option(table="prices"), "--as prices"),
        (option(columns={"Adj Close": "price"}), "--map 'Adj Close=price'"),
        (option(where={"Series": ["EQ", "BE"]}), "--where Series=EQ --where Series=BE"),
        (option(ignore=["-x"]), "--ignore=-x"),
        (option(correct=...), "--correct REASON"),
    ],
)
def test_each_cure_has_its_command(cure, command):
    assert as_command(cure) == command


def test_a_command_in_the_middle_of_a_line_shows_where_it_ends():
    message = joined("\n", [Message("Run ", call("check"), " first."), Message("Then: ", call("publish"))])
    assert for_terminal(message) == "Run `groundrules check` first.\nThen: groundrules publish"


def test_a_message_keeps_its_cures_when_it_is_added_to_or_sent_to_another_process():
    message = pickle.loads(pickle.dumps("A: " + Message("add ", option(correct=...)) + "."))
    assert (message, message.cures) == ("A: add correct=....", (option(correct=...),))


def test_a_command_names_the_ledger_that_was_named(cli):
    assert "groundrules --db 'my desk.db' demo" in cli("--db", "my desk.db", "levels", status=1).stderr
