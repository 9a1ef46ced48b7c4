"""Every name that the manual shows, as lines of text. Run it to add new ones to release/public-surface.txt.

A name is promised if the product has it and the manual spells it. The order of fields, the names of classes
that are only returned, and the console's addresses are not promised.
"""

import inspect
import pkgutil
import re
from functools import cache
from importlib import import_module
from pathlib import Path

import attrs
import click

import groundrules
from groundrules.adapters.cli.main import program
from groundrules.adapters.rulebooks.built_ins import built_in_names
from groundrules.domain.facts import KINDS, Security
from groundrules.domain.rulebook.model import Rulebook
from groundrules.projections.results.rows import public_fields

CHECKOUT = Path(__file__).resolve().parents[2]
RECORD = CHECKOUT / "tests" / "release" / "public-surface.txt"
FOR_MAINTAINERS = ("architecture.md", "ledger-format.md", "performance.md")


@cache
def _words_in(*pages):
    """The names that some pages of the manual, by default all, set as code."""
    every = (path for path in (CHECKOUT / "docs").rglob("*.md") if path.name not in FOR_MAINTAINERS)
    text = "\n".join(path.read_text() for path in [CHECKOUT / "docs" / page for page in pages] or every)
    return set(re.findall(r"[\w-]+", " ".join(re.findall(r"```.*?```|`[^`\n]+`", text, re.DOTALL))))


def commands(group=program, path=()):
    """Each command with the words that name it."""
    for name in group.list_commands(click.Context(group)):
        command = group.get_command(click.Context(group), name)
        yield (*path, name), command
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))


def _line(subject, names, *pages):
    return {(subject, name) for name in names if name in _words_in(*pages)}


def _command_line():
    for path, command in commands():
        if len(path) == 1:
            options = (each for each in command.params if isinstance(each, click.Option))
            flags = [flag for each in options for flag in (*each.opts, *each.secondary_opts)]
            yield from _line("commands", path) | _line(f"flags of {path[0]}", flags, "commands.md")


def _python():
    yield from _line("Python", groundrules.__all__)
    for name in ("Ledger", "Scenario"):
        members = [member for member in dir(getattr(groundrules, name)) if not member.startswith("_")]
        yield from _line(f"members of {name}", members)
    for name, verb in vars(groundrules.Ledger).items():
        if inspect.isfunction(verb) and name in _words_in():
            # The manual says that a verb's keywords are its command's flags.
            keywords = list(inspect.signature(verb).parameters.values())[1:]
            named = (each.name for each in keywords if each.kind is each.KEYWORD_ONLY)
            yield from ((f"keywords of {name}", keyword) for keyword in named)
            yield from _line(f"fields of {name}", _fields_returned(verb))


def _fields_returned(verb):
    names = re.findall(r"\w+", verb.__annotations__["return"])
    for cls in (cls for cls in _result_classes() if cls.__name__ in names):
        yield from (field.name for field in public_fields(cls))


@cache
def _result_classes():
    found = []
    for package in ("projections", "application", "adapters.export", "adapters.python"):
        package = import_module(f"groundrules.{package}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            members = vars(import_module(module.name)).values()
            found += [
                c for c in members if isinstance(c, type) and attrs.has(c) and c.__module__ == module.name
            ]
    return found


def _inputs():
    yield from _line("rulebooks", built_in_names()) | _line("kinds of fact", KINDS)
    for name, cls in {**KINDS, "securities": Security}.items():
        yield from _line(f"columns of {name}", attrs.fields_dict(cls), "files.md")
    sections = [cls for cls in vars(inspect.getmodule(Rulebook)).values() if attrs.has(cls)]
    yield from _line(
        "rulebook keys", (f.name for cls in sections for f in attrs.fields(cls)), "rulebook-keys.md"
    )


def _routes(folder):
    from groundrules.adapters.web.app import create_app

    with groundrules.Ledger(folder / "ledger.db") as ledger:
        ledger.record([{"country": "US", "withholding": 0.3}])
    for path, methods in create_app(str(folder / "ledger.db")).openapi()["paths"].items():
        if re.findall(r"[\w-]+", path)[-1] in _words_in("http.md"):
            yield from ((f"HTTP {method.upper()}", path) for method in methods)


def public_surface(folder):
    """Each name, after what it is a name of."""
    return {*_command_line(), *_python(), *_inputs(), *_routes(folder)}


def promised():
    lines = (line.partition(": ") for line in RECORD.read_text().splitlines())
    return {(subject, name) for subject, _, names in lines for name in names.split()}


if __name__ == "__main__":
    import tempfile
    from itertools import groupby

    with tempfile.TemporaryDirectory() as scratch:
        pairs = sorted(promised() | public_surface(Path(scratch)))
    by_subject = groupby(pairs, key=lambda pair: pair[0])
    RECORD.write_text(
        "".join(f"{subject}: {' '.join(name for _, name in each)}\n" for subject, each in by_subject)
    )
