"""Programs keep working: no name that the manual has shown disappears."""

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


def test_every_command_has_an_example():
    for path, command in commands():
        if len(path) == 1:
            assert re.search(f"groundrules (--db .+ )?{path[0]}", command.help), path


def test_the_manual_has_every_command_and_flag():
    advice = "run: PYTHONPATH=tests python -m support.command_reference"
    assert command_reference.PAGE.read_text() == command_reference.page(), advice


def test_every_package_is_shipped():
    layers = ("adapters", "application", "projections", "storage", "domain")
    folders = {
        path.parent.relative_to(CHECKOUT) for layer in layers for path in (CHECKOUT / layer).rglob("*.py")
    }
    listed = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert sorted(listed) == sorted(["groundrules", *(".".join(("groundrules", *f.parts)) for f in folders)])
