"""Every public name, as lines of text. Run it to add new ones to release/public-surface.txt."""

import inspect
import pkgutil
import re
from importlib import import_module
from pathlib import Path

import attrs
import click

import groundrules
from groundrules.adapters.cli.main import program
from groundrules.adapters.rulebooks.built_ins import built_in_names
from groundrules.domain.facts import KINDS, Security, Withholding
from groundrules.domain.rulebook.model import Rulebook

RECORD = Path(__file__).parents[1] / "release" / "public-surface.txt"


def commands(group=program, path=()):
    """Each command with the words that name it."""
    for name in group.list_commands(click.Context(group)):
        command = group.get_command(click.Context(group), name)
        yield (*path, name), command
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))


def _command_line():
    for path, command in [((), program), *commands()]:
        words = " ".join(("groundrules", *path))
        yield words
        for parameter in command.params:
            if isinstance(parameter, click.Option):
                yield from (f"{words} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))


def _python():
    for name in groundrules.__all__:
        cls = getattr(groundrules, name)
        yield f"python {name}"
        for member in ("__init__", *(member for member in dir(cls) if not member.startswith("_"))):
            if inspect.isfunction(function := getattr(cls, member)):
                yield f"python {name}.{member}"
                for place, parameter in enumerate(inspect.signature(function).parameters.values()):
                    position = "" if parameter.kind is parameter.KEYWORD_ONLY else f" at {place}"
                    yield from [f"python {name}.{member}({parameter.name}){position}"] * bool(place)
            elif isinstance(function, property):
                yield f"python {name}.{member}"


def _results():
    """The columns and keys of what the verbs return, nested ones included. CSV promises their order too."""
    classes = list(_result_classes())
    returned = (
        verb.__annotations__["return"] for verb in vars(groundrules.Ledger).values() if callable(verb)
    )
    wanted, seen = re.findall(r"\w+", " ".join(returned)), set()
    while wanted:
        name = wanted.pop()
        for cls in (cls for cls in classes if cls.__name__ == name and cls not in seen):
            seen.add(cls)
            for place, field in enumerate(attrs.fields(cls)):
                yield f"result {name}.{field.name} at {place}"
                wanted += re.findall(r"\w+", str(field.type))


def _result_classes():
    for package in ("projections", "application", "adapters.export", "adapters.python"):
        package = import_module(f"groundrules.{package}")
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            members = vars(import_module(found.name)).values()
            yield from (
                c for c in members if isinstance(c, type) and attrs.has(c) and c.__module__ == found.name
            )


def _inputs():
    from groundrules.adapters.files.options import ReadOptions

    yield from (f"rulebook {name}" for name in built_in_names())
    for name, cls in {
        **KINDS,
        "securities": Security,
        "withholding": Withholding,
        "reading": ReadOptions,
    }.items():
        yield from (f"input {name}.{field.name}" for field in attrs.fields(cls))
    sections = vars(inspect.getmodule(Rulebook)).values()
    yield from (
        f"key {cls.__name__}.{field.name}"
        for cls in sections
        if attrs.has(cls)
        for field in attrs.fields(cls)
    )


def _routes(folder):
    from fastapi.openapi.utils import get_openapi

    from groundrules.adapters.web.app import create_app
    from groundrules.adapters.web.pages import routes, sign_in

    with groundrules.Ledger(folder / "ledger.db") as ledger:
        ledger.record([{"country": "US", "withholding": 0.3}])
    pages = [route for router in (sign_in.router, *routes.ROUTERS) for route in router.routes]
    described = create_app(str(folder / "ledger.db")).openapi()["paths"]
    for path, methods in (described | get_openapi(title="pages", version="1", routes=pages)["paths"]).items():
        for method, operation in methods.items():
            yield f"http {method.upper()} {path}"
            queries = (p["name"] for p in operation.get("parameters", ()) if p["in"] == "query")
            yield from (f"http {method.upper()} {path}?{name}" for name in queries)


def public_surface(folder):
    return {*_command_line(), *_python(), *_results(), *_inputs(), *_routes(folder)}


def promised():
    return set(RECORD.read_text().splitlines()) if RECORD.exists() else set()


if __name__ == "__main__":
    import tempfile

    with tempfile.TemporaryDirectory() as scratch:
        RECORD.write_text("".join(f"{line}\n" for line in sorted(promised() | public_surface(Path(scratch)))))
