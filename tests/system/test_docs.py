"""Runs the examples in the manual: each page in an empty folder of its own."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
PAGES = [CHECKOUT / "README.md", CHECKOUT / "CHANGELOG.md", *sorted((CHECKOUT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def named(page):
    return str(page.relative_to(CHECKOUT))


def has_examples(page):
    return any(language in ("console", "python") for language, *_ in BLOCK.findall(page.read_text()))


def run(command, folder):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(
        command,
        cwd=folder,
        env=environment,
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        check=False,
    )


def check_session(session, folder):
    for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        command, _, expected = step.replace("\\\n", " ").partition("\n")
        done = run(["bash", "-c", command], folder)
        assert done.returncode == (1 if command.endswith("# exits 1") else 0), f"{command}\n{done.stdout}"
        rest = " ".join(done.stdout.split())
        for piece in filter(None, (" ".join(part.split()) for part in re.split(r"\n|\.\.\.", expected))):
            assert piece in rest, f"{command}\ndoes not print: {piece}\n{done.stdout}"
            rest = rest.partition(piece)[2]


@pytest.mark.parametrize("page", [page for page in PAGES if has_examples(page)], ids=named)
def test_the_examples_run(page, tmp_path):
    program = []
    for language, options, text in BLOCK.findall(page.read_text()):
        if title := re.search(r'title="([^"]+)"', options):
            (tmp_path / title[1]).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / title[1]).write_text(text)
        elif language == "console":
            check_session(text, tmp_path)
        elif language == "python":
            program.append(text)
    if program:
        done = run([sys.executable, "-c", "\n".join(program)], tmp_path)
        assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", BLOCK.sub("", page.read_text()))
    assert [target for target in targets if not (page.parent / target).exists()] == []
