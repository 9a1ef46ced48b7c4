"""Only the terminal words a cure as a command, and every cure names a verb and arguments that exist."""

import ast
import inspect
import re
from pathlib import Path

from groundrules import Ledger
from groundrules.adapters.files.flags import FLAG_OF
from groundrules.domain.facts.fields import FIELDS
from support.public_surface import commands

CHECKOUT = Path(__file__).resolve().parents[2]
SOURCE = {
    path.relative_to(CHECKOUT).as_posix(): ast.parse(path.read_text())
    for layer in ("adapters", "application", "projections", "storage", "domain")
    for path in sorted((CHECKOUT / layer).rglob("*.py"))
}
VERBS = {name: member for name, member in vars(Ledger).items() if inspect.isfunction(member)}
# These declare flags, or write files for people who will run the program themselves.
MAY_NAME_FLAGS = ("adapters/cli/", "adapters/files/flags.py", "adapters/export/pack.py")


def texts(tree):
    """Every string in a module but its docstrings."""
    docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and id(node) not in docstrings:
            yield node


def cures():
    """Where each cure is written, its verb, and its keywords."""
    for name, tree in SOURCE.items():
        for node in ast.walk(tree):
            function = getattr(getattr(node, "func", None), "id", None)
            keywords = {each.arg for each in getattr(node, "keywords", ()) if each.arg}
            if function == "option" and not node.args:
                yield f"{name}:{node.lineno}", "", keywords
            elif function == "call" and node.args and isinstance(node.args[0], ast.Constant):
                yield f"{name}:{node.lineno}", node.args[0].value, keywords


def keywords_of(verb):
    parameters = inspect.signature(VERBS[verb]).parameters
    further = {"options": FLAG_OF, "fields": {*FIELDS, "ratio"}}
    return {*parameters, *(keyword for name in parameters for keyword in further.get(name, ()))}


def test_nothing_but_the_terminal_writes_a_flag_or_a_command():
    names = "|".join({path[0] for path, _ in commands()})
    shell = re.compile(rf"(^|[\s`(])--[a-z]{{2}}|\bgroundrules ({names})\b")
    assert [
        f"{name}:{node.lineno}"
        for name, tree in SOURCE.items()
        for node in texts(tree)
        if shell.search(node.value) and not name.startswith(MAY_NAME_FLAGS)
    ] == []


def test_every_cure_can_be_carried_out():
    known = {verb: keywords_of(verb) for verb in VERBS}
    known[""] = {"db"}.union(*known.values())
    found = list(cures())
    assert len(found) > 50
    assert [(place, verb) for place, verb, keywords in found if not keywords <= known.get(verb, {None})] == []
    assert {verb for _, verb, _ in found} <= known.keys()
