"""Every verb and route that can publish a day or serve a file is held by the same finding.

The ledger is sound up to Friday. On Monday AAA's count is a hundred times too large, and its closes are in.
"""

import inspect
import io
import zipfile
from pathlib import Path

import pytest

from groundrules import HeldError, InputError, Ledger
from groundrules.adapters.rulebooks.loading import rulebook_from
from groundrules.adapters.web.api import routes as api_routes
from groundrules.adapters.web.pages import routes as page_routes
from support.markets.operating_market import DAYS, SHARES, cli, fact, prices, securities
from support.markets.web_market import serving

FRIDAY, MONDAY = DAYS[29], DAYS[30]
WRONG_COUNT = str(SHARES * 100).encode()
RULEBOOK = rulebook_from({"extends": "all-cap", "id": "six", "real_time": {"every_seconds": 15}}, "test")
TICKS = [(f"{MONDAY}T12:00:00Z", "AAA", 100)]

WAYS_OUT = {
    "launch": lambda it, out, **how: it.launch("all-cap", on=MONDAY, **how),
    "run": lambda it, out, **how: it.run(**how),
    "publish": lambda it, out, **how: it.publish(out=out, **how),
    "export": lambda it, out, **how: it.export("six", out=out, **how),
    "live": lambda it, out, **how: it.live(TICKS, replay=True, **how),
}


def fill(ledger, *, closes=True):
    ledger.record(securities(), prices())
    ledger.launch(RULEBOOK, on=DAYS[0])
    assert ledger.publish().holds == []
    slip = fact("share_change", on=30, shares=SHARES * 100, id="slip")
    ledger.record([slip], *([prices(days=[30])] if closes else []), by="ann")
    return ledger


def holds_of(call):
    try:
        return call().holds
    except HeldError as error:
        return error.result.holds


def nothing_of_monday_is_out(ledger):
    return ledger.levels()[-1].date == FRIDAY and not ledger.live_values() and len(ledger.indices()) == 1


def leaks(folder):
    return [path.name for path in Path(folder).glob("*.*") if WRONG_COUNT in path.read_bytes()]


def test_every_verb_that_can_go_past_the_gate_or_write_a_folder_is_tried_here():
    verbs = {
        name: inspect.signature(verb).parameters
        for name, verb in inspect.getmembers(Ledger, inspect.isfunction)
    }
    assert {name for name, terms in verbs.items() if "despite" in terms} == WAYS_OUT.keys()
    # A backtest records nothing, and a report tells only of what was published.
    assert {name for name, terms in verbs.items() if "out" in terms} <= {*WAYS_OUT, "backtest", "report"}


@pytest.mark.parametrize("verb", WAYS_OUT)
def test_a_finding_holds_each_verb(ledger, tmp_path, verb):
    fill(ledger)
    assert {(hold.kind, hold.security) for hold in holds_of(lambda: WAYS_OUT[verb](ledger, tmp_path))} == {
        ("finding", "AAA")
    }
    assert nothing_of_monday_is_out(ledger) and not leaks(tmp_path)


@pytest.mark.parametrize("verb", WAYS_OUT)
def test_despite_goes_past_it_and_is_on_record(ledger, tmp_path, verb):
    result = WAYS_OUT[verb](fill(ledger), tmp_path, despite="a deadline", by="bob")
    assert not getattr(result, "holds", [])
    assert {(row.by, "a deadline" in row.content) for row in ledger.log(kind="published_in_doubt")} == {
        ("bob", True)
    }
    ledger.verify()


@pytest.mark.parametrize("verb", WAYS_OUT)
def test_despite_is_refused_under_four_eyes(ledger, tmp_path, verb):
    fill(ledger).controls(four_eyes=True, reason="policy")
    position = ledger.position
    with pytest.raises(InputError, match="Four eyes"):
        WAYS_OUT[verb](ledger, tmp_path, despite="a deadline")
    assert ledger.position == position and not list(tmp_path.iterdir())


@pytest.mark.parametrize("verb", ["publish", "export"])
@pytest.mark.parametrize("cause", ["finding", "approval"])
def test_tonights_files_wait_for_tomorrows_fact_and_those_of_the_close_do_not(ledger, tmp_path, verb, cause):
    fill(ledger, closes=False)
    if cause == "approval":
        ledger.cancel("slip", reason="to type it again")
        ledger.controls(four_eyes=True, hold_bp=1e6, reason="policy")
        ledger.event("share_change", "AAA", effective=MONDAY, shares=SHARES * 100, id="again")
    assert [hold.kind for hold in WAYS_OUT[verb](ledger, tmp_path).holds] == [cause]
    kinds = {path.name.partition("-")[0] for path in tmp_path.glob("*.*")} - {"manifest"}
    assert kinds == {"valuation", "constituents"}


def test_a_finding_of_a_later_day_withholds_only_the_files_that_reach_it(ledger, tmp_path):
    fill(ledger, closes=False).record(
        [fact("share_change", on=32, shares=SHARES * 100, id="slip")], correct="later"
    )
    assert [hold.date for hold in ledger.publish(out=tmp_path).holds] == [DAYS[32]]
    assert (tmp_path / f"open-six-{FRIDAY}.csv").exists() and not leaks(tmp_path)


def test_an_unapproved_fact_far_ahead_is_left_out_of_the_notice(ledger, tmp_path):
    fill(ledger, closes=False).cancel("slip", reason="wrong")
    ledger.controls(four_eyes=True, reason="policy")
    ledger.event("dividend", "AAA", effective=DAYS[50], announced=DAYS[20], amount=1, id="unapproved")
    assert ledger.publish(out=tmp_path).holds == []
    assert "unapproved" not in (tmp_path / f"notice-six-{FRIDAY}.csv").read_text()


def test_an_unapproved_launch_has_no_files_at_all(ledger, tmp_path):
    ledger.record(securities(), prices())
    ledger.controls(four_eyes=True, reason="policy")
    ledger.launch("all-cap", on=FRIDAY)
    assert [hold.kind for hold in ledger.publish(out=tmp_path).holds] == ["approval"]
    with pytest.raises(HeldError):
        ledger.export("all-cap", out=tmp_path)
    assert not list(tmp_path.iterdir())


def test_no_opening_file_is_made_while_a_restatement_is_pending(ledger, tmp_path):
    fill(ledger, closes=False).cancel("slip", reason="wrong")
    ledger.record([fact("special_dividend", on=20, amount=1)])
    assert [hold.kind for hold in ledger.export("six", out=tmp_path).holds] == ["restatement"]
    assert not list(tmp_path.glob("open-*"))


def test_files_sent_despite_a_finding_say_so_and_the_close_stays_unmarked(ledger, tmp_path):
    fill(ledger, closes=False).publish(out=tmp_path, despite="a deadline")
    (finding,) = ledger.check(security="AAA")
    for name in (f"open-six-{FRIDAY}.csv", f"tracker-six-{FRIDAY}.csv", f"notice-six-{FRIDAY}-doubt.txt"):
        assert finding.id in (tmp_path / name).read_text()
    assert "fixed" not in (tmp_path / f"tracker-six-{FRIDAY}.csv").read_text()
    assert ledger.levels()[-1].doubts is None
    ledger.record(prices(days=[30]))
    assert [hold.id for hold in ledger.publish().holds] == [finding.id]


def test_values_published_despite_a_finding_are_indicative(ledger):
    assert {value.status for value in fill(ledger).live(TICKS, replay=True, despite="a deadline").values} == {
        "IND"
    }


def test_a_long_first_load_is_offered_despite(ledger):
    ledger.record(securities(), prices(), [fact("share_change", on=5, shares=SHARES * 100)])
    ledger.launch("all-cap", on=DAYS[0])
    assert [cure.asks for cure in ledger.publish().summary.cures] == [("despite",)]
    assert ledger.publish(through=DAYS[7]).summary.cures == ()


@pytest.mark.parametrize(
    "command",
    [
        f"launch all-cap --on {MONDAY}",
        "run",
        "publish --out OUT",
        "export six --out OUT",
        "live TICKS --replay",
    ],
)
def test_each_command_exits_with_1(tmp_path, command):
    with Ledger(db := tmp_path / "ledger.db") as ledger:
        fill(ledger)
    (tmp_path / "ticks.csv").write_text("time,security,price\n{},{},{}\n".format(*TICKS[0]))
    paths = {"OUT": tmp_path / "out", "TICKS": tmp_path / "ticks.csv"}
    result = cli(db, [str(paths.get(word, word)) for word in command.split()])
    assert (result.exit_code, "AAA: The count goes" in result.stderr) == (1, True)
    assert not leaks(tmp_path / "out")


@pytest.fixture
def site(tmp_path):
    with Ledger(db := tmp_path / "ledger.db") as ledger:
        fill(ledger)
    with serving(db) as served:
        yield served


def addresses(method):
    for router in (*page_routes.ROUTERS, *api_routes.ROUTERS):
        for route in router.routes:
            for kind in ("open", "tracker", "notice") if "{kind}" in route.path else ("",):
                address = route.path.replace("{id}", "six").replace("{index}", "six").replace("{kind}", kind)
                if method in route.methods and "{" not in address:
                    yield address


def test_no_address_serves_a_subscribers_file_that_tells_of_the_day(site):
    client, served = site.operator(), set()
    names = [f"{kind}-six-{FRIDAY}.csv" for kind in ("open", "tracker", "notice")]
    for address in addresses("GET"):
        one_by_one = [{"name": name, "format": "file"} for name in names if "files" in address]
        for query in ({} if address.startswith("/api") else {"format": "zip"}, *one_by_one):
            for name, content in subscribers_files_in(client.get(address, params=query)):
                served.add(address)
                assert WRONG_COUNT not in content, (address, query, name)
    assert served >= {"/files", "/indices/six/files", "/api/indices/six/export"}
    assert client.get("/api/indices/six/files/open").status_code == 409
    assert client.get("/api/indices/six/files/valuation").status_code == 200


def test_no_address_publishes_the_day(site):
    client, refused = site.operator(), set()
    bodies = {"/api/launch": {"rulebook": "all-cap", "on": str(MONDAY)}, "/api/export": {"index": "six"}}
    for address in addresses("POST"):
        body = {"json": bodies.get(address, {})} if address.startswith("/api") else {"data": {}}
        response = client.post(address, **body)
        assert not [name for name, content in subscribers_files_in(response) if WRONG_COUNT in content]
        if response.status_code != 422 and "The count goes" in response.text:
            refused.add(address)
    assert refused >= {"/api/run", "/api/publish", "/api/launch", "/publish"}
    assert nothing_of_monday_is_out(site.ledger)


def subscribers_files_in(response):
    if response.headers.get("content-type") == "application/zip":
        archive = zipfile.ZipFile(io.BytesIO(response.content))
        yield from ((name, archive.read(name)) for name in archive.namelist())
    elif "-six-" in response.headers.get("content-disposition", ""):
        yield "", response.content
