"""Files, pipes and the command line."""

import gzip
import io
import json
import signal
import subprocess
import sys

import polars
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from groundrules import InputError, Ledger
from groundrules.adapters.cli.main import program
from groundrules.adapters.ticks import streams
from support.markets.live_market import at, brief, faults, instant, rate, replay, tick

ROWS = [tick("14:00:01", "AAA", 101), rate("14:00:20", "EUR/USD", 1.3)]
EXPECTED = [("14:00:15", 1005, "PART"), ("14:00:30", 1017, "PART")]
CSV = f"time,security,price,base,quote,rate\n{at('14:00:01')},AAA,101,,,\n{at('14:00:20')},,,EUR,USD,1.3\n"
LINES = "\n".join(map(json.dumps, ROWS))


def workbook():
    content = io.BytesIO()
    polars.DataFrame(ROWS).write_excel(content)
    return content.getvalue()


SAVED = {
    "csv": CSV.encode(),
    "windows": b"\xef\xbb\xbf" + CSV.replace("\n", "\r\n").encode(),
    "old mac": CSV.replace("\n", "\r").encode(),
    "tsv in UTF-16": CSV.replace(",", "\t").encode("utf-16"),
    "untidy": (
        "\n" + CSV.replace("security", " Ticker").replace("AAA,101,,,", '"AAA", 101') + ",,\n\n"
    ).encode(),
    "gzip": gzip.compress(CSV.encode()),
    "two gzips": gzip.compress(CSV[:50].encode()) + gzip.compress(CSV[50:].encode()),
    "json lines": LINES.encode(),
    "json": json.dumps(ROWS, indent=1).encode(),
    "xlsx": workbook(),
}


class Trickle:
    def __init__(self, content):
        self.content = io.BytesIO(content)

    def read(self, size):
        return self.content.read(1)


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("byte_by_byte", [False, True])
def test_ways_of_saving(trio, tmp_path, saved, byte_by_byte):
    (path := tmp_path / "ticks").write_bytes(SAVED[saved])
    report = trio.live(Trickle(SAVED[saved]) if byte_by_byte else path, replay=True)
    assert (brief(report.values), report.warnings) == (EXPECTED, [])


@pytest.mark.parametrize(
    "feed",
    [
        lambda: iter(ROWS),
        lambda: polars.DataFrame(ROWS),
        lambda: io.StringIO(CSV),
        lambda: [(instant("14:00:01"), "AAA", 101), (at("14:00:20"), "EUR", "USD", 1.3)],
    ],
)
def test_python_feeds(trio, feed):
    assert replay(trio, feed()) == EXPECTED


@pytest.mark.parametrize(
    "line",
    [
        f'{at("14:00:02")},"AAA,102'.encode(),
        f"{at('14:00:02')},AAA,1,020.5".encode(),
        f"{at('14:00:02')},AAA,102,,,,7".encode(),
        f"{at('14:00:02')},AAA".encode(),
        b"\xff\x00\x81",
        b"x" * 6_000_000,
    ],
    ids=["quote", "thousands", "too wide", "cut short", "binary", "endless"],
)
def test_a_bad_line_costs_only_itself(trio, line):
    header, first, second = CSV.encode().splitlines()
    report = trio.live(io.BytesIO(b"\n".join([header, first, line, second])), replay=True)
    assert (brief(report.values), report.malformed) == (EXPECTED, 1)
    assert report.warnings[0].startswith("ticks, row 3")


@pytest.mark.parametrize(
    "content", [LINES.replace("\n", '\n{"time": \n').encode(), gzip.compress(CSV.encode())[:-4]]
)
def test_broken_json_and_gzip_are_counted(trio, content):
    report = trio.live(io.BytesIO(content), replay=True)
    assert (brief(report.values), report.malformed) == (EXPECTED, 1)


TIMES = [
    *(
        f"2024-07-09T14:00:01{end}"
        for end in ("Z", "+05:30", "-04:00", ".5Z", ".1234567Z", "", "+0100", "+25:00")
    ),
    *("2024-02-30T14:00:01Z", "2024-07-09T23:59:60Z", "2024-07-09T24:00:01Z", "2024-07-09 14:00:01Z", ""),
]
NUMBERS = ["101", "0.1", "123.45678901234567891", "0", "-1", "1e3", "nan", " 5", "1_0", "", "9" * 20]
OTHERS = [",,,", "", ",,,,", ",,,,x", ",EUR,USD,1.3", ",,,1", ',,,"']


@settings(max_examples=30)
@given(
    st.lists(
        st.tuples(*map(st.sampled_from, (TIMES, ["AAA", "BRK.B", " A", '"A"', "É", ""], NUMBERS, OTHERS))),
        min_size=1,
        max_size=40,
    )
)
def test_reading_in_bulk_changes_nothing(rows):
    rows += [(time, "AAA", "1", "") for time in TIMES] + [(TIMES[0], "AAA", price, "") for price in NUMBERS]
    text = CSV + "\n" + "".join(f"{time},{name},{price}{rest}\n" for time, name, price, rest in rows)
    by_row = list(streams.read_stream(io.StringIO(text), "ticks"))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(streams, "BULK_AFTER_ROWS", 0)
        patch.setattr(streams, "BULK_LINES", 1)
        assert list(streams.read_stream(io.StringIO(text), "ticks")) == by_row


def test_what_is_no_feed_is_refused(trio, tmp_path):
    position = trio.position
    for ticks, words in [
        (io.StringIO("date,security,price\n"), "Ticks need time"),
        (io.StringIO("time,security,price,Price\n"), "two columns named price"),
        (tmp_path / "absent.csv", "no such file"),
        (7, "iterable of rows"),
    ]:
        with pytest.raises(InputError, match=words):
            trio.live(ticks, replay=True)
    assert trio.position == position


def command(db, *arguments, ticks=None):
    result = CliRunner().invoke(program, ["--db", str(db), *arguments], input=ticks, catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def test_csv_output_and_a_second_replay(db):
    result = command(db, "live", "-", "--replay", "--format", "csv", ticks=CSV + "junk\n")
    assert result.stdout.splitlines() == [
        "time,index,level,status",
        f"{at('14:00:15')},trio,1005.0,PART",
        f"{at('14:00:30')},trio,1017.0,PART",
    ]
    assert "Published 2 values for 2024-07-09, from 3 ticks: 1 malformed." in result.stderr
    assert command(db, "live", "-", "--replay", "--format", "json", ticks=CSV).stdout == "[]\n"


def test_json_output_and_instructions(db):
    assert "Held from the next beat: trio." in command(db, "hold", "trio", "--reason", "checking").stdout
    rows = json.loads(command(db, "live", "-", "--replay", "--format", "json", ticks=CSV).stdout)
    assert rows == [
        {"time": at(clock), "index": "trio", "level": 1000, "status": "HELD"} for clock, _, _ in EXPECTED
    ]
    released = command(db, "release", "trio", "--reason", "checked", "--format", "json")
    assert json.loads(released.stdout)["indices"] == ["trio"]


def piped(db):
    """A feed that has printed its first value, and waits for more ticks."""
    arguments = [sys.executable, "-m", "groundrules", "--db", db, "live", "-", "--replay", "--format", "csv"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    # A shell that runs the tests in the background has them ignore Ctrl-C, and a child would inherit that.
    feed = subprocess.Popen(
        arguments,
        text=True,
        bufsize=1,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **pipes,
    )
    feed.stdin.write(CSV)
    assert [feed.stdout.readline()[:4] for _ in range(2)] == ["time", "2024"]
    return feed


def test_another_process_holds_a_running_feed(db):
    with piped(db) as feed, Ledger(db) as operator:
        assert brief(operator.live_values()) == EXPECTED[:1]
        operator.hold("trio", reason="checking")
        feed.stdin.close()
        assert feed.stdout.read() == f"{at('14:00:30')},trio,1005.0,HELD\n"


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT, None])
def test_a_feed_that_is_stopped_leaves_no_traceback_and_resumes(db, stop):
    with piped(db) as feed:
        if stop:
            feed.send_signal(stop)
        else:
            feed.stdout.close()
            feed.stdin.close()
        errors = feed.stderr.read()
    assert "Traceback" not in errors and "Exception" not in errors
    with Ledger(db) as ledger:
        ledger.live(ROWS, replay=True)
        assert (brief(ledger.live_values()), faults(ledger)) == (EXPECTED, [])


def test_show_needs_no_numpy(db):
    command(db, "live", "-", "--replay", ticks=CSV)
    code = (
        "import sys, groundrules;"
        f"print(groundrules.Ledger(sys.argv[1]).show('trio', at='{at('14:00:30')}').level,"
        "'numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, db], text=True) == "1017.0 False\n"
