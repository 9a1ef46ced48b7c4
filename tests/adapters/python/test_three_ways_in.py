"""Python, the command line and HTTP offer the same verbs, with the same arguments."""

import inspect
import subprocess
import sys

import pytest

from groundrules import Ledger
from groundrules.adapters.python.arguments import arguments_of, remote_arguments
from groundrules.adapters.web.app import create_app
from support.public_surface import commands

VERBS = [name for name, member in vars(Ledger).items() if inspect.isfunction(member)]
COMMANDS = {path[0]: command for path, command in commands() if len(path) == 1}
# These read or write the server's own files, or need a new ledger.
NOT_OVER_HTTP = {"backup", "copy", "demo", "live", "rebuild", "scenario"}
# These take facts, files or a name in the path, which are no arguments of the method.
WITH_ROUTES_OF_THEIR_OWN = {
    "event",
    "preview_event",
    "preview",
    "record",
    "rulebooks",
    "live_values",
}


@pytest.fixture(scope="module")
def names_over_http(tmp_path_factory):
    location = tmp_path_factory.mktemp("ways") / "ledger.db"
    with Ledger(location) as ledger:
        ledger.record([{"country": "US", "withholding": 0.3}])
    described = create_app(str(location)).openapi()
    names = {}
    for methods in described["paths"].values():
        for operation in methods.values():
            verb = operation["operationId"]
            body = described["components"]["schemas"].get(f"{verb.title().replace('_', '')}Request", {})
            names[verb] = {each["name"] for each in operation.get("parameters", ())}
            names[verb] |= set(body.get("properties", ()))
    return names


@pytest.mark.parametrize("verb", sorted({*VERBS} - {"event", "preview_event", "live_values"}))
def test_the_command_takes_every_argument_of_the_method(verb):
    keywords = {argument.keyword for argument in arguments_of(getattr(Ledger, verb))}
    if verb.startswith("preview_"):
        verb, keywords = verb.removeprefix("preview_"), {*keywords, "preview"}
    assert keywords <= {parameter.name for parameter in COMMANDS[verb].params}


@pytest.mark.parametrize("verb", sorted({*VERBS} - NOT_OVER_HTTP - WITH_ROUTES_OF_THEIR_OWN))
def test_the_route_takes_every_argument_but_paths_and_the_author(verb, names_over_http):
    spellings = {"index": {"index", "id"}, "indices": {"indices", "index"}}
    for argument in arguments_of(getattr(Ledger, verb)):
        if argument.kind != "path" and argument.keyword not in ("by", "jobs"):
            assert spellings.get(argument.name, {argument.name}) & names_over_http[verb], argument.name


def test_arguments_are_read_from_the_signature_and_the_docstring():
    rulebook, on, as_, base, *_ = arguments_of(Ledger.launch)
    assert (rulebook.kind, rulebook.positional, rulebook.required) == ("rulebook", True, True)
    assert (on.kind, on.metavar, on.help) == ("date", "DATE", "The close at which it starts.")
    assert (as_.name, as_.metavar, as_.required, base.kind) == ("as", "ID", False, "number")


@pytest.mark.parametrize("words", [["--help"], ["launch", "--help"]])
def test_help_imports_none_of_the_engine(words):
    script = (
        "import sys; from groundrules.adapters.cli.main import program; "
        f"program({words}, standalone_mode=False); "
        "sys.exit(', '.join({'numpy', 'polars', 'eventsourcing'} & set(sys.modules)) or 0)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_every_argument_has_help():
    assert [
        (verb, each.keyword)
        for verb in VERBS
        for each in arguments_of(getattr(Ledger, verb))
        if not each.help
    ] == []


def test_no_request_is_offered_an_argument_that_could_be_a_path():
    offered = {
        (verb, argument.keyword)
        for verb in VERBS
        for argument in remote_arguments(getattr(Ledger, verb))
        if argument.kind != "rulebook"
    }
    paths = {
        (verb, keyword)
        for verb in VERBS
        for keyword, annotation in getattr(Ledger, verb).__annotations__.items()
        if "Path" in annotation or "Source" in annotation
    }
    assert ("backtest", "data") in paths
    assert offered & paths == set()
