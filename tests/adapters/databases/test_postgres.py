"""What is particular to a server: its URL, its password, and several machines that share it."""

import logging
import subprocess
import sys
import time
import traceback
from urllib.parse import quote

import pytest

from groundrules import Ledger, LedgerError
from groundrules.adapters.databases.addresses import describe
from groundrules.adapters.databases.connection import NoLedgerError
from support.postgres_server import PASSWORD
from support.upkeep_support import TOY, finish, invoke, launched, levels, market, published, start


def test_the_schema_option_keeps_ledgers_apart_and_read_models_go_to_the_cache(server, schema, cache_folder):
    for number in (1, 2):
        with Ledger(server.url(f"schema={schema}_{number}")) as ledger:
            assert ledger.record(market().securities[:number]).position == 2 + number
    assert server.sql(f"select count(*) from {schema}_2.groundrules_events") == [(4,)]
    assert len(list(cache_folder.glob("*.read"))) == 2 and cache_folder.stat().st_mode & 0o077 == 0


def test_a_socket_a_search_path_and_a_password_from_the_environment(server, url, schema, monkeypatch):
    with Ledger(url) as ledger:
        ledger.record(market().securities)
        seal = ledger.verify().seal
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    options = f"host={server.folder}&port={server.port}&options=-csearch_path%3D{schema}"
    with Ledger(f"postgres://indices@/postgres?{options}") as ledger:
        assert ledger.verify().seal == seal


def test_sslmode_is_obeyed(server, schema):
    with Ledger(server.url(f"sslmode=disable&schema={schema}")) as ledger:
        assert ledger.record(market().securities).changed
    with pytest.raises(LedgerError, match="SSL"):
        Ledger(server.url(f"schema={schema}&sslmode=require")).indices()


def test_a_role_that_may_only_select_can_audit(server, url, schema):
    published(url)
    server.sql(
        f"create role {schema} login password 'reader'; grant usage on schema {schema} to {schema}; "
        f"grant select on all tables in schema {schema} to {schema}"
    )
    with Ledger(server.url(f"schema={schema}", user=schema, password="reader")) as ledger:
        assert ledger.verify().levels == len(ledger.levels()) == 60
        with pytest.raises(LedgerError, match="permission denied"):
            ledger.cancel(_a_price(), reason="no")


def _a_price():
    return f"prices:{market().days[3]}"


def test_an_edited_row_is_named(server, url, schema):
    published(url)
    for state in ("'\\x00'", "null"):
        server.sql(f"update {schema}.groundrules_events set state = {state} where notification_id = 9")
        status, printed = invoke("verify", "--db", url)
        assert status == 1 and "position 9" in printed


WRONG_URLS = [
    "postgresql://indices:hush-wrong@{here}/postgres",
    "postgresql://indices:{password}@{here}/absent",
    "postgresql://indices:{password}@{here}/postgres?schema=absent",
    "postgresql://indices:{password}@{here}/postgres?schema=Not%20Plain",
    "postgresql://indices:{password}@{here}/postgres?unheard=1",
    "postgresql://indices@{here}/postgres?password=hush-wrong",
    "postgresql://indices@{here}/postgres?password=x&hush",
    "postgresql://indices:hush%zz@{here}/postgres",
    "postgresql://indices:x@hush@{here}/postgres",
    "postgresql://indices:hush/hush@{here}/postgres",
    "postgresql://indices:hush?hush@{here}/postgres",
    "postgresql://indices:hush",
    "postgresql+psycopg://indices:hush@{here}/postgres",
    "postgresql:/indices:hush@{here}/postgres",
    " postgresql://indices:hush@{here}/postgres",
    "user=indices password=hush",
]


@pytest.mark.parametrize("template", WRONG_URLS)
def test_no_refusal_shows_the_password(server, template, caplog):
    caplog.set_level(logging.DEBUG)
    wrong = template.format(here=f"127.0.0.1:{server.port}", password=quote(PASSWORD, safe=""))
    with Ledger(wrong) as ledger, pytest.raises(LedgerError) as raised:
        ledger.indices()
    told = "".join(traceback.format_exception(raised.value)) + caplog.text + describe(wrong)
    assert "hush" not in told


def test_no_success_shows_or_stores_the_password(url, path, cache_folder, tmp_path):
    printed = [
        invoke("copy", url, "--db", path),
        invoke("backup", tmp_path / "backup.db", "--db", url),
        invoke("export", "all-cap", "--at", market().days[5], "--out", tmp_path / "pack", "--db", url),
        invoke("cancel", _a_price(), "--reason", "stale", "--db", url),
        invoke("copy", tmp_path / "copy.db", "--db", url),
    ]
    assert [status for status, _ in printed] == [0] * 5 and "hush" not in str(printed)
    assert not any(
        b"hush" in file.read_bytes() + bytes(file) for file in tmp_path.rglob("*") if file.is_file()
    )
    assert "hush" not in invoke("backup", url, "--db", path)[1]


def test_without_the_extra_the_refusal_says_what_to_install(monkeypatch):
    monkeypatch.delitem(sys.modules, "groundrules.adapters.databases.postgres", raising=False)
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(LedgerError, match=r"pip install 'groundrules\[postgres\]'"):
        Ledger("postgresql://127.0.0.1/unused").indices()


def test_a_program_that_never_closes_its_ledger_ends_quietly(url):
    code = "import sys, groundrules; ledger = groundrules.Ledger(sys.argv[1]); ledger.indices()"
    done = subprocess.run([sys.executable, "-c", code, published(url)], capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")


def test_machines_share_the_work_although_one_is_killed_and_the_server_crashes(
    server, url, schema, ledger, tmp_path, monkeypatch
):
    import psycopg

    families = ("all-cap", "global-100", "global-sector", "cnbc-300")
    launched(ledger, families).run(despite=TOY)
    with Ledger(url) as shared:
        launched(shared, families)

    def machine(name, *indices):
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / name))
        return start("run", *indices, "--despite", TOY, "--db", url)

    # Holding the table's lock keeps each machine in the middle of its commit.
    with psycopg.connect(server.url()) as holder:
        holder.execute(f"lock table {schema}.groundrules_events in exclusive mode")
        machines = [machine("a", *families[:2]), machine("b", *families[1:3]), machine("c", families[3])]
        while server.sql("select count(*) from pg_locks where not granted") != [(3,)]:
            assert all(each.poll() is None for each in machines)
            time.sleep(0.05)
        machines[2].kill()
        server.crash()
        holder.close()
    server.start()
    assert [finish(each)[0] for each in machines] == [0, 0, -9]
    with Ledger(url) as shared:
        assert shared.verify().days == 3 * 30 + 1
        assert finish(machine("c", families[3]))[0] == 0
        assert levels(shared) == levels(ledger) and shared.verify().days == 4 * 30


@pytest.mark.parametrize("word", ["user", "order", "values"])
def test_a_reserved_word_can_name_the_schema(server, word):
    with Ledger(published(server.url(f"schema={word}"))) as ledger:
        assert ledger.verify().levels == 60
    assert server.sql(f'select count(*) > 60 from "{word}".groundrules_events') == [(True,)]


def test_a_question_is_refused_while_the_server_is_stopped_and_answered_once_it_is_back(server, url):
    with Ledger(published(url)) as ledger:
        before = levels(ledger)
        server.crash()
        try:
            with pytest.raises(LedgerError, match="does not answer"):
                ledger.indices()
            with pytest.raises(LedgerError, match="cannot be opened") as refusal:
                Ledger(url).indices()
            assert not isinstance(refusal.value, NoLedgerError)
        finally:
            server.start()
        assert levels(ledger) == before


def test_wait_must_be_a_number_of_seconds(url):
    with pytest.raises(LedgerError, match="whole number of seconds"):
        Ledger(f"{url}&wait=soon").indices()
    with pytest.raises(NoLedgerError):
        Ledger(f"{url}&wait=30").indices()
