"""What a file may say, and how a fault in it is reported."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from groundrules.domain.wording import printable
from support.scenario_cases import FILES, GIVEN, SOUND, outcome


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("given:", "givn:", "line 1: givn: there is no such key here. Did you mean 'given'?"),
        ("launch:", "lanch:", "line 3: lanch: there is no such key here. Did you mean 'launch'?"),
        ("  launch: 2024-01-08\n", "", "line 1: given: it needs launch"),
        ("all-cap", "al-cap", "Did you mean 'all-cap'?"),
        ("all-cap", "{extends: global-100, selection.seets: 3}", "Did you mean 'seats'?"),
        ("all-cap", "{extends: global-100, selection.seats: many}", "'many' is not a number"),
        ("all-cap", "{extends: global-100, selection.seats: 0}", "line 2"),
        ("all-cap", "missing.toml", "line 2: rulebook"),
        ("A: 60", "A: {prise: 60}", "line 4: prise: there is no such key here. Did you mean 'price'?"),
        ("A: 60", "A: {shares: 60}", "A has no price"),
        ("A: 60", "A: 0", "must be above zero"),
        ("A: 60", "A: 1/0", "divides by zero"),
        ("A: 60", "A: {price: 1, country: Atlantis}", "line 4: country"),
        ("A: 60", "A: 60, C9..C1: 1", "is not a range"),
        ("A: 60", "A: 60, C1..C999999999: 1", "at most 20,000"),
        ("A: 60", "A: 60, C1..C2: [1, 2, 3]", "3 values for 2 securities"),
        ("B: 40", "A: 40", "line 4: A: this key is already on line 4"),
        ("deletion B", "deleton B", "line 7: deleton B: there is no such key here. Did you mean 'deletion'?"),
        ("deletion B", "deletion", "name the security"),
        ("id: gone", "pric: 0", "Did you mean 'price'?"),
        ("{A: 66}", "{AA: 66}", "line 8: AA: AA is not a security of this scenario. Did you mean 'A'?"),
        ("{A: 66}", "{A: 66", "not valid YAML"),
        ("    prices", "\tprices", "line 8: it is not valid YAML"),
        ("prices: {A: 66}", "rates: {USD: 1}", "name two currencies"),
        ("prices: {A: 66}", "volumes: {A: 5}\n    split A: {new: 2, held: 1}", "State its price"),
        ("  2024-01-09:\n", "  2024-02-30:\n", "is not a date"),
        ("  2024-01-09:\n", "  2124-01-09:\n", "Check the year"),
        ("level: 1100", "levl: 1100", "line 10: levl: there is no such key here. Did you mean 'level'?"),
        ("level: 1100", "level: ", "it has no value"),
        ("level: 1100", "constituents: {excludes: BB}", "BB is not a security"),
        ("level: 1100", "decisions: [removed B]", "the change, the security and the clause"),
        ("level: 1100", "notices: [review hold 5.4]", "Did you mean 'review held'?"),
        ("level: 1100", "currency: EUR, weights: {A: 1}", "in another currency"),
        ("level: 1100", "known: before, level: 1", "under `later`"),
        ("2024-01-09: {level", "2024-01-13: {level", "The next is 2024-01-15"),
        ("2024-01-09: {level", "2024-01-05: {level", "before the launch"),
        ("2024-01-09: {level: 1100}", "level: 1100", "put it under a date"),
    ],
)
def test_a_fault_is_an_error_with_its_place(tmp_path, old, new, words):
    result = outcome(tmp_path, SOUND.replace(old, new, 1))
    assert result.status == "error"
    assert words in result.report
    assert "case.scenario.yaml" in result.report


@pytest.mark.parametrize(
    "ending",
    [
        "",
        "then:",
        "then: {index: all-cap}",
        "then: {refused: }",
        "then: {2024-01-09: }",
        "then: {2024-01-09: []}",
        "then: {2024-01-09: {index: all-cap}}",
        "then: {2024-01-09: {weights: {}}}",
        "then: {2024-01-09: {announced: {}}}",
        "then: {2024-01-09: {decisions: }}",
        "then: {2024-01-09: {warnings: ['']}}",
        "then: {2024-01-09: {constituents: {includes: []}}}",
        "then: {2024-01-09: {level: 1100}}\nlater: {cancel: gone}",
    ],
)
def test_a_scenario_that_expects_nothing_is_an_error(tmp_path, ending):
    assert outcome(tmp_path, GIVEN + ending).status == "error"


UNSOUND = {
    "is empty": "# nothing\n",
    "aliases": "a: &a [x, x]\nb: &b [*a, *a]\nc: [*b, *b]\n",
    "tags": "given: !!python/name:len ''\n",
    "nested more than": "given: " + "[" * 20 + "]" * 20,
    " nest": "given: " + "[" * 100_000,
    "past the limit": SOUND + "#" * 1_000_000,
    "second document": f"{SOUND}---\n{SOUND}",
    "not text": b"PK\x03\x04\x00\x00",
    "a key must be plain text": "[a]: b",
    "more than 1,000,000 values": SOUND + "  2024-01-08..2054-01-01: [" + "{level: 1}, " * 9 + "]",
}


@pytest.mark.parametrize("words", UNSOUND)
def test_a_file_that_is_no_scenario_is_refused(tmp_path, words):
    result = outcome(tmp_path, UNSOUND[words])
    assert (result.status, words in result.report) == ("error", True), result.report


def test_every_scalar_stays_text(tmp_path):
    text = """
    given:
      rulebook: {extends: cnbc-300-2009, selection.clause: 5.10}
      launch: 2024-01-08
      defaults: {country: NO, icb_legacy: 0500}
      securities: {0700: 10, ON: 10, null: 10, 1e3: 10}
    then:
      index: cnbc-300-2009.0500
      2024-01-08: {decisions: [added 0700 5.10, added ON 5.10, added null 5.10, added 1e3 5.10]}
    """
    assert outcome(tmp_path, text).report == ""


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_a_windows_editor_is_read(tmp_path, encoding):
    result = outcome(tmp_path, f"title: Société\n{SOUND}".replace("\n", "\r\n").encode(encoding))
    assert (result.status, result.title) == ("passed", "Société")


def test_a_code_page_is_not_guessed(tmp_path):
    result = outcome(tmp_path, f"{SOUND}title: Société".encode("cp1252"))
    assert result.status == "error" and "line 11: this is not UTF-8" in result.report


def test_a_rulebook_file_is_found_beside_the_scenario(tmp_path):
    (tmp_path / "mine.toml").write_text('extends = "all-cap"\nid = "mine"\nname = "Mine"\nbase = 100\n')
    assert outcome(tmp_path, SOUND.replace("all-cap", "mine.toml").replace("1100}", "110}")).report == ""


def test_false_drops_a_part_of_the_rulebook(tmp_path):
    text = """
    given:
      rulebook: {extends: global-sector, capping: false}
      launch: 2024-01-08
      securities: {B1..B2: {gcs: 81, price: [60, 40]}}
    then: {index: global-sector.banks, 2024-01-08: {weights: {B1: 60%}}}
    """
    assert outcome(tmp_path, text).report == ""


def assert_reported(result):
    assert result.passed == (result.report == "")
    assert all(printable(line) == line for line in result.report.split("\n"))


SMALL = [
    path.read_text("utf-8")
    for path in FILES
    if not re.search(r"C120|F2\d\d|2023-|2024-0[3-9]", path.read_text("utf-8"))
]
PIECES = st.sampled_from(
    [
        *(
            "",
            "none",
            "false",
            "~",
            "-1",
            "0",
            "1e99",
            "1e-99",
            "9" * 40,
            "1/3",
            "150%",
            "nan",
            "..",
            "A..B",
            "1..9",
        ),
        *(
            "[]",
            "{}",
            "[[A]]",
            "{A: {B: }}",
            "[{}]",
            "&a",
            "*a",
            "!",
            "'",
            '"\\e[2J"',
            '"\\0"',
            '"\\ud800"',
            "é",
            "\n",
        ),
        *("A", "K", "C1..C3", "2024-01-09", "0001-01-01", "9999-12-31", "2024-01-12..2024-01-09", "x" * 300),
        *(
            "exception",
            "amend",
            "volumes",
            "later",
            "extends",
            "all-cap",
            "a.b.c",
            "/",
            "x.toml",
            "GBX",
            "because",
        ),
    ]
)


@settings(max_examples=400)
@given(data=st.data())
def test_no_edit_of_a_scenario_gives_a_traceback(tmp_path, data):
    text = re.sub(r"#.*", "", data.draw(st.sampled_from(SMALL)))
    for _ in range(data.draw(st.integers(1, 2))):
        spans = [
            match.span() for pattern in (r"[\w.%/-]+", r"\{[^{}]*\}") for match in re.finditer(pattern, text)
        ]
        start, end = data.draw(st.sampled_from(spans))
        text = text[:start] + data.draw(PIECES) + text[end:]
    assert_reported(outcome(tmp_path, text))


@given(st.binary(max_size=60) | st.text("given:-[]{},?|>%'\"\\ \n\t#", max_size=40).map(str.encode))
def test_no_bytes_give_a_traceback(tmp_path, data):
    result = outcome(tmp_path, data)
    assert result.status == "error"
    assert_reported(result)


def test_an_exception_is_checked_against_the_scenarios_own_figures(tmp_path):
    # Two days' notice would be refused by the built-in, which asks for five.
    text = """
    given:
      rulebook: {extends: global-sector, capping.recap_notice_days: 2}
      launch: 2024-01-08
      securities: {B1..B2: {gcs: 81, price: 10}}
    when:
      2024-01-09: {prices: {B1: 30}}
      announced 2024-01-09:
        exception: {action: recap, index: global-sector.banks, reason: Distorted, approved_by: Board}
    then: {index: global-sector.banks, 2024-01-11: {weights: {B1: 50%}}}
    """
    assert outcome(tmp_path, text).report == ""
