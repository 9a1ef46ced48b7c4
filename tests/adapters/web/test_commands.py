"""`serve` and `token`."""

import json
import shutil
import signal
import subprocess
import sys

import httpx
import pytest
from click.testing import CliRunner

from groundrules.adapters.cli.commands import serving
from groundrules.adapters.cli.main import program
from groundrules.adapters.web.security.tokens import path_for


@pytest.fixture
def path(market, tmp_path):
    return shutil.copy(market, tmp_path / "ledger.db")


def run(path, *words):
    return CliRunner().invoke(program, [*words, "--db", str(path)])


def test_serve_prints_a_working_link_and_never_logs_its_token(path):
    command = [sys.executable, "-m", "groundrules", "serve", "--port", "0", "--db", str(path)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as server:
        try:
            link = server.stdout.readline().split()[-1]
            address, _, token = link.partition("/sign-in?token=")
            assert address.startswith("http://127.0.0.1:")
            with httpx.Client(trust_env=False, timeout=60) as client:
                assert client.get(
                    f"{address}/api/indices", headers={"Authorization": f"Bearer {token}"}
                ).is_success
                assert "Global 100" in client.get(link, follow_redirects=True).text
        finally:
            server.send_signal(signal.SIGINT)
        printed = "".join(server.communicate())
    assert server.returncode == 0
    assert token not in printed and "Traceback" not in printed


def test_serve_refuses_a_port_in_use(path, still_site):
    taken = run(path, "serve", "--port", still_site.url.rpartition(":")[2])
    assert (taken.exit_code, "already in use" in taken.stderr) == (1, True)


def test_serve_without_the_extra_says_what_to_install(path, monkeypatch):
    monkeypatch.setattr(serving, "find_spec", lambda _: None)
    result = run(path, "serve")
    assert (result.exit_code, "pip install 'groundrules[web]'" in result.stderr) == (1, True)


def test_a_token_is_stored_only_as_a_hash_in_a_private_file(path):
    ledger_before = path.read_bytes()
    secret = run(path, "token", "create", "night-desk", "--role", "operator").stdout.strip()
    assert len(secret) > 40
    assert path.with_name("ledger.db.tokens").stat().st_mode & 0o777 == 0o600
    assert not any(secret.encode() in file.read_bytes() for file in path.parent.iterdir())
    assert path.read_bytes() == ledger_before


def test_tokens_are_read_only_unless_told_and_can_be_revoked(path):
    run(path, "token", "create", "audit")
    assert run(path, "token", "create", "audit").exit_code == 1
    assert run(path, "token", "create", "a\x1b[2J").exit_code == 1
    assert "Did you mean 'audit'?" in run(path, "token", "revoke", "audti").stderr
    assert run(path, "token", "revoke", "audit").stdout == "Revoked audit.\n"
    assert run(path, "token", "revoke", "audit").stdout == "audit was revoked already.\n"
    (listed,) = json.loads(run(path, "token", "list", "--format", "json").stdout)
    assert (listed["name"], listed["role"], bool(listed["revoked"])) == ("audit", "auditor", True)


def test_the_tokens_of_a_url_outlast_its_password_and_belong_to_one_database():
    first = path_for("postgresql://ops:one@db.example/indices")
    assert first == path_for("postgresql://ops:two@db.example/indices?password=three")
    assert first != path_for("postgresql://ops:one@db.example/other")
