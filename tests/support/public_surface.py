"""Every public name, as lines of text. Run it to add new ones to release/public-surface.txt."""

import inspect
from pathlib import Path

import attrs
import click

import groundrules
from groundrules.adapters.cli.main import program
from groundrules.adapters.rulebooks.loading import built_in_names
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
    """The columns and keys of what the verbs return. CSV promises their order too."""
    from groundrules.adapters.export.folder import Export
    from groundrules.application.analysis import preview
    from groundrules.application.checks import findings
    from groundrules.application.publishing import launch, restatement, run
    from groundrules.application.real_time import report
    from groundrules.application.recording import cancel, draft
    from groundrules.application.verification import verify
    from groundrules.projections.index_state import history, real_time_values, snapshot
    from groundrules.projections.results import answers

    modules = (
        cancel,
        launch,
        report,
        preview,
        draft,
        restatement,
        run,
        verify,
        findings,
        answers,
        real_time_values,
        history,
        snapshot,
    )
    classes = {
        cls for m in modules for cls in vars(m).values() if attrs.has(cls) and cls.__module__ == m.__name__
    }
    for cls in (Export, *classes):
        if not cls.__name__.startswith("_") and cls is not draft.RecordOptions:
            yield from (
                f"result {cls.__name__}.{f.name} at {place}" for place, f in enumerate(attrs.fields(cls))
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
