"""The scenarios that come with the product, and the pages that cite them."""

import re
import tomllib

import pytest

from groundrules.adapters.rulebooks.built_ins import built_in_names, built_in_text
from groundrules.adapters.scenarios.checks import read_decided
from groundrules.adapters.scenarios.nodes import read_file
from groundrules.adapters.scenarios.runner import run_file
from groundrules.adapters.scenarios.script import read_script
from support.scenario_cases import CHECKOUT, FILES, FOLDER

PAGED = [name for name in built_in_names() if name != "all-cap"]


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_scenario_passes(path):
    result = run_file(path)
    assert result.passed, result.report


def test_each_file_is_found_in_its_folder_and_starts_with_its_working():
    assert len(FILES) > 100
    assert [path for path in FILES if not path.name.endswith(".scenario.yaml")] == []
    assert [path for path in FILES if not path.read_text(encoding="utf-8").startswith("# ")] == []


def clauses_in(table):
    for key, value in table.items():
        if key == "clauses":
            yield from value.values()
        elif key.endswith("clause"):
            yield value
        elif isinstance(value, dict):
            yield from clauses_in(value)


def clauses_expected(path, rulebook):
    script = read_script(read_file(path))
    if script.launch.rulebook.id != rulebook:
        return set()
    nodes = [expectation.node for stage in script.stages for expectation in stage.expectations]
    return {
        entry.clause
        for node in nodes
        if node.key in ("decisions", "notices")
        for entry in read_decided(node, None)
    }


@pytest.mark.parametrize("rulebook", built_in_names())
def test_every_clause_of_a_built_in_is_expected_by_one_of_its_scenarios(rulebook):
    cited = set(clauses_in(tomllib.loads(built_in_text(rulebook))))
    shown = {clause for path in (FOLDER / rulebook).iterdir() for clause in clauses_expected(path, rulebook)}
    assert cited
    assert cited - shown == set()


def page(rulebook):
    return (CHECKOUT / "docs" / "rulebooks" / f"{rulebook}.md").read_text(encoding="utf-8")


@pytest.mark.parametrize("rulebook", PAGED)
def test_a_page_links_every_scenario_of_its_rulebook_and_no_missing_one(rulebook):
    linked = {
        FOLDER / target for target in re.findall(r"\]\(\.\./\.\./scenarios/([^)]+\.yaml)\)", page(rulebook))
    }
    assert linked - set(FILES) == set()
    assert set((FOLDER / rulebook).iterdir()) - linked == set()


@pytest.mark.parametrize("rulebook", PAGED)
def test_each_cited_clause_has_a_row_that_links_a_scenario_which_expects_it(rulebook):
    rows = [line.split("|")[1:] for line in page(rulebook).splitlines() if line.startswith("| ")]
    for clause in set(clauses_in(tomllib.loads(built_in_text(rulebook)))):
        cells = " ".join(row[2] for row in rows if clause in row[0].strip().split(", "))
        paths = [FOLDER / rulebook / name for name in re.findall(rf"scenarios/{rulebook}/([^)]+)\)", cells)]
        assert any(clause in clauses_expected(path, rulebook) for path in paths), clause


@pytest.mark.parametrize("rulebook", PAGED)
def test_a_page_has_a_row_for_every_numbered_clause_of_the_original(rulebook, shared_data):
    original = shared_data.parent / "rulebooks" / f"{rulebook}.txt"
    if not original.exists():
        pytest.skip(f"the original rulebook is not at {original}")
    numbers = set(
        re.findall(r"^[-#* ]*(\d+\.[1-9]\d*(?:\.\d+)?)\b", original.read_text("utf-8"), re.MULTILINE)
    )
    first_cells = re.findall(r"^\| ([^|]+) \|", page(rulebook), re.MULTILINE)
    listed = {clause for cell in first_cells for clause in cell.split(", ")}
    headings = {number.rpartition(".")[0] for number in numbers}
    assert len(numbers) > 20
    assert numbers - headings - listed == set()
