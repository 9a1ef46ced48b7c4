"""Programs keep working: nothing that was released disappears."""

import inspect
import re
import tomllib
from pathlib import Path

import pytest

from groundrules import Ledger
from support import command_reference
from support.public_surface import commands, promised, public_surface

CHECKOUT = Path(__file__).resolve().parents[2]


@pytest.fixture(scope="module")
def surface(tmp_path_factory):
    return public_surface(tmp_path_factory.mktemp("surface"))


def test_nothing_promised_has_gone(surface):
    assert len(promised()) > 500
    assert sorted(promised() - surface) == []


def test_everything_public_is_promised(surface):
    assert sorted(surface - promised()) == [], "run: PYTHONPATH=tests python -m support.public_surface"


def test_python_has_the_verbs_of_the_command_line():
    verbs = {path[0] for path, _ in commands()} - {"serve", "token", "completion"}
    assert {verb for verb in verbs if not inspect.isfunction(getattr(Ledger, verb, None))} == set()


def test_every_command_has_an_example_and_a_place_in_the_manual():
    page = command_reference.PAGE.read_text()
    for path, command in commands():
        if len(path) == 1:
            assert re.search(f"groundrules (--db .+ )?{path[0]}", command.help), path
            section = page.partition(f"\n## {path[0]}\n")[2].partition("\n## ")[0]
            flags = [flag for parameter in command.params for flag in parameter.opts if flag.startswith("--")]
            assert section and all(flag in section for flag in flags), (
                "run: PYTHONPATH=tests python -m support.command_reference"
            )


def test_every_package_is_shipped():
    layers = ("adapters", "application", "projections", "storage", "domain")
    folders = {
        path.parent.relative_to(CHECKOUT) for layer in layers for path in (CHECKOUT / layer).rglob("*.py")
    }
    listed = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert sorted(listed) == sorted(["groundrules", *(".".join(("groundrules", *f.parts)) for f in folders)])
