"""An argument that is added to a verb, in a copy of the source, reaches every way in."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[3]
VERB = '''

_cease_as_it_was = PublishingVerbs.cease


def cease(
    self, index: str, *, on: str | date, reason: str, notice_days: int = 0, by: str | None = None
) -> Ceasing:
    """End an index at a close.

    Args:
        on: Its last close.
        notice_days: How much notice subscribers had.
    """
    return _cease_as_it_was(self, index, on=on, reason=f"{reason}, {notice_days + 1} days on", by=by)


PublishingVerbs.cease = cease
'''
PROGRAM = """
from click.testing import CliRunner
from groundrules.adapters.cli.main import program
from support.markets.web_market import DAYS, Page, build, serving

with serving(build("ledger.db")) as site:
    site.ledger.launch("all-cap", on=DAYS[0])
    help_text = CliRunner().invoke(program, ["cease", "--help"]).output
    assert "How much notice" in help_text, help_text
    words = f"--db ledger.db cease all-cap --on {DAYS[8]} --reason terminal --notice-days 10".split()
    assert CliRunner().invoke(program, words).exit_code == 0

    client = site.operator()
    body = {"index": "cnbc-300", "on": DAYS[8], "reason": "http", "notice_days": 20}
    assert client.post("/api/cease", json=body).status_code == 200

    form = Page(client.get("/cease"))
    assert "Notice days" in form.text and "How much notice" in form.text, form.text
    fields = {"index": "global-100", "on": DAYS[8], "reason": "form"}
    assert form.press(client, "Preview", notice_days="soon", **fields).invalid == ["notice_days"]
    form.press(client, "Preview", notice_days="30", **fields).press(client, "Confirm and cease")
    print(*(entry.reason for entry in site.ledger.entries()[-3:]), sep="; ")
"""


def test_an_argument_declared_once_is_a_flag_an_http_field_and_a_forms_field(tmp_path):
    package = tmp_path / "source" / "groundrules"
    for layer in ("adapters", "application", "projections", "storage", "domain"):
        shutil.copytree(CHECKOUT / layer, package / layer)
    shutil.copy(CHECKOUT / "__init__.py", package)
    with (package / "adapters" / "python" / "verbs" / "publishing.py").open("a") as file:
        file.write(VERB)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (package.parent, CHECKOUT / "tests")))}
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert done.stdout == "terminal, 11 days on; http, 21 days on; form, 31 days on\n", done.stderr
