import re
import subprocess
import sys
import tomllib
from pathlib import Path

import attrs
import pytest

from groundrules import InputError, NotFoundError
from groundrules.adapters.rulebooks.built_ins import built_in, built_in_names, built_in_text, parent_names
from groundrules.adapters.rulebooks.loading import load_rulebook, rulebook_from
from groundrules.adapters.rulebooks.shape import every_key
from groundrules.adapters.rulebooks.toml_lines import key_lines
from groundrules.domain.rulebook.model import Capping, Challenger, Challengers, Selection


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def load(text, name="mine.toml"):
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_rulebook(name)


def refusal(text):
    with pytest.raises(InputError) as error:
        load(text)
    return [str(problem) for problem in error.value.problems]


@pytest.mark.parametrize("name", built_in_names())
def test_a_printed_built_in_passes_every_check_and_is_the_same(name):
    assert load(built_in_text(name)) == built_in(name) == load_rulebook(name)


@pytest.mark.parametrize("name", built_in_names())
def test_extending_keeps_all_but_the_id_and_name(name):
    assert load(f'extends = "{name}"') == attrs.evolve(built_in(name), id="mine", name="mine")


@pytest.mark.parametrize("name", parent_names())
def test_a_printed_parent_serves_as_a_table(name):
    whole = {"parent": tomllib.loads(built_in_text(name)), "selection": {"policy": "all"}}
    named = {"parent": name, "selection": {"policy": "all"}}
    assert rulebook_from(whole, "x") == rulebook_from(named, "x")
    assert built_in(name) is None


def test_a_built_in_needs_none_of_the_machinery_for_files():
    script = (
        "import sys; from groundrules.adapters.rulebooks.loading import load_rulebook;"
        "load_rulebook('cnbc-300');"
        "print([name for name in sys.modules if name in ('numpy', 'polars') or '.assembly' in name])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "[]"


def test_tables_merge_and_lists_are_replaced():
    mine = load('extend = "global-100"\nselection.seats = 95\nreview.months = [6]')
    assert mine.selection == attrs.evolve(built_in("global-100").selection, seats=95)
    assert (mine.review.months, mine.review.ranked_at) == ((6,), "monday-before-third-friday")


def test_another_policy_or_test_replaces_its_table():
    mine = load("""
        extends = "global-sector"
        selection = { policy = "largest", seats = 20 }
        capping = { policy = "flat", limit = 0.2 }
        challengers.fast_entry = { test = "rank-among-eligible", rank = 5 }
        challengers.child = { test = "same-group" }
    """)
    assert mine.selection == Selection(policy="largest", seats=20)
    assert mine.capping == Capping(policy="flat", limit=0.2)
    assert mine.challengers.fast_entry == Challenger(test="rank-among-eligible", rank=5)
    assert mine.challengers.child.seatless_days == 2


def test_false_drops_what_is_inherited():
    mine = load("""
        extends = "cnbc-300"
        challengers = false
        real_time = false
        groups.sectors.1010 = false
        selection.total = false
        review = { ranked_at = "month-end-before", days = false }
    """)
    assert (mine.challengers, mine.real_time) == (Challengers(), None)
    assert (mine.selection.total, mine.review.days, len(mine.groups.sectors)) == (None, None, 19)


def test_a_file_extends_another_from_its_own_folder():
    Path("books/shared").mkdir(parents=True)
    Path("books/shared/base.toml").write_text(
        'id = "base"\nextends = "global-sector"\ncapping = false\nbase = 7'
    )
    mine = load(
        'extends = "shared/base.toml"\ncapping = { policy = "flat", limit = 0.3 }', "books/My top.v2.toml"
    )
    assert (mine.id, mine.base, mine.capping) == ("My-top-v2", 7, Capping(policy="flat", limit=0.3))


@pytest.mark.parametrize(
    ("parent", "parent_id", "days", "has_liquidity"),
    [
        ('"geis-2023"', "geis-2023", 20, False),
        ('{ extends = "geis-2023" }', "geis-2023", 20, False),
        ('{ extends = "geis-2023", suspension_days = 3 }', "mine-parent", 3, False),
        ("{ suspension_days = 3 }", "mine-parent", 3, True),
        ('{ id = "ours", liquidity_screen = false }', "ours", 10, False),
    ],
)
def test_a_changed_parent_does_not_pass_for_the_built_in_one(parent, parent_id, days, has_liquidity):
    series = load(f'extends = "global-100"\nparent = {parent}').parent
    assert (series.id, series.suspension_days, bool(series.liquidity_screen)) == (
        parent_id,
        days,
        has_liquidity,
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(encoding):
    assert load('extends = "all-cap"\r\nname = "Zürich"\r\n'.encode(encoding)).name == "Zürich"


def test_every_fault_is_reported_at_once_with_its_line():
    assert refusal("""\
extends = "global-100"
currency = "UDS"
[selection]
seats = 50
[capping]
policy = "flatt"
limit = 10
unit = "line"
[hours]
open = "09:00 London"
[review]
month = [3]
""") == [
        "mine.toml, line 2: currency: 'UDS' is not an ISO currency code, such as USD. Did you mean 'USD'?",
        "mine.toml, line 4: selection.join_rank: 90 is more than seats, which is 50: more could join than "
        "there are seats. It comes from global-100: set your own.",
        "mine.toml, line 6: capping.policy: 'flatt' is not one of concentration, flat, stepped. Did you "
        "mean 'flat'?",
        "mine.toml, line 7: capping.limit: 10 is not a number above 0 and at most 1. Write 10% as 0.1.",
        "mine.toml, line 8: capping.unit: there is no such key. It belongs at the top of the file, before "
        "the first [table].",
        "mine.toml, line 10: hours.open: 'London' is no time zone. Did you mean 'Europe/London'?",
        "mine.toml, line 12: review.month: there is no such key. Did you mean 'months'?",
    ]


def test_a_fault_in_an_extended_file_is_placed_there():
    Path("base.toml").write_text('extends = "all-cap"\n\nbase = -1')
    (problem,) = refusal('extends = "base.toml"')
    assert problem.startswith("base.toml, line 3: base: -1 is not")


def test_an_inherited_key_that_no_longer_applies_says_how_to_drop_it():
    text = 'extends = "global-100"\nselection.policy = "all"\n'
    cures = [re.search(r"drop it with (.*)\.$", problem)[1] for problem in refusal(text)]
    assert load(text + "\n".join(cures)).review is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "selection: it is missing"),
        ('extends = "global100"', "line 1: extends: No rulebook is called global100.*'global-100'"),
        ('extends = "geis-2009"', "is a parent series"),
        ('extends = "mine.toml"', "circle: mine.toml extends mine.toml"),
        ('extends = "."', "no such file"),
        ('extends = "a\\u0000b"', "one name"),
        (f'extends = "{"x" * 5000}"', "cannot be read|no such file"),
        ('extends = ["all-cap"]', "one name"),
        ('extends = "all-cap"\nextend = "all-cap"', "line 2: extend: it means the same"),
        ('extends = "all-cap"\nparent = "geis-2032"', "line 2: parent: .*Did you mean 'geis-2023'"),
        ('extends = "all-cap"\n[parent]\nextends = "all-cap"', "line 3: parent.extends: no parent series"),
        ("\nunit = company", "line 2: This is not valid TOML.*quotes"),
        ("[capping]\nlimit = 7.5%", "line 2: .*as 0.075"),
        ("base = 1\nbase = 2\n", "line 2: .*only once"),
        ('\ncountries = ["US",\n', "line 2: This is not valid TOML"),
        (b'\nname = "Z\xfcrich"', "line 2: This is not UTF-8"),
        ("#" * 100_001, "at most 100,000 bytes"),
        ("a = " + "[" * 5000 + "]" * 5000, "nests|not valid TOML"),
        ("a" + ".a" * 40_000 + " = 1", "nests"),
        ("a" + ".a" * 20 + " = 1", "nests"),
        ("a = [" + "1," * 20_000 + "]", "more than 10,000 values"),
        ("base = " + "9" * 5000, "digits|so long"),
        ("base = 0x" + "f" * 5000, "so long"),
        ('"\\u001b[2J" = 1', r"\\x1b\[2J: there is no such key"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_file_that_cannot_be_used(text, words):
    assert re.search(words, "\n".join(refusal(text)))


def test_circles_and_long_chains_of_files_are_refused():
    for number in range(12):
        Path(f"{number}.toml").write_text(f'extends = "{number + 1}.toml"')
    assert "at most 10 files" in refusal('extends = "0.toml"')[0]
    Path("1.toml").write_text('extends = "./0.toml"')
    assert "circle" in refusal('extends = "0.toml"')[0]


def test_a_missing_rulebook_gets_the_nearest_name_or_file():
    Path("top-50.toml").touch()
    for typed, meant in (
        ("global100", "global-100"),
        ("top-50", "top-50.toml"),
        ("top50.toml", "top-50.toml"),
    ):
        with pytest.raises(NotFoundError, match=f"Did you mean '{meant}'"):
            load_rulebook(typed)
    with pytest.raises(NotFoundError):
        built_in_text("parents/geis-2009")


def test_keys_with_no_folder_cannot_reach_a_file():
    Path("base.toml").write_text('extends = "all-cap"')
    with pytest.raises(InputError, match="no built-in rulebook"):
        rulebook_from({"extends": "base.toml"}, "request")
    assert rulebook_from({"extends": "base.toml"}, "case.yaml", Path()).id == "case"


def test_keys_that_hold_themselves_are_refused():
    keys = {"extends": "all-cap"}
    keys["groups"] = keys
    with pytest.raises(InputError, match="nests"):
        rulebook_from(keys, "case.yaml")


def test_lines_are_found_past_text_that_only_looks_like_keys():
    text = 'a = """\n[b]\nc = 1\n"""\n# d = 1\nl = [\n  [1],\n]\n[b . "x.y"]\nc = { d = 1 }\n[[s]]\nu = 1'
    assert key_lines(text) == {
        ("a",): 1,
        ("l",): 6,
        ("b",): 9,
        ("b", "x.y"): 9,
        ("b", "x.y", "c"): 10,
        ("b", "x.y", "c", "d"): 10,
        ("s",): 11,
        ("s", "u"): 12,
    }


def test_the_manual_has_every_key_under_its_table_and_no_other():
    page = (Path(__file__).parents[3] / "docs" / "rulebook-keys.md").read_text(encoding="utf-8")
    parts = (part.split("\n", 1) for part in page.split("\n### ")[1:])
    sections = {"" if title == "Top level" else title.strip("`[]"): text for title, text in parts}
    keys = list(every_key())
    for key in keys:
        table = next(name for end in (2, 1, 0) if (name := ".".join(key[:end])) in sections)
        assert table == ".".join(key) or f"`{key[-1]}`" in sections[table], key
    for table, text in sections.items():
        known = {key[-1] for key in keys if ".".join(key).startswith(table)} | {"extends"}
        assert set(re.findall(r"^\| \**`(\w+)`", text, re.MULTILINE)) <= known
