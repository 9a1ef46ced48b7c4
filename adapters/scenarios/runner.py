"""Runs scenarios through the engine, each on a ledger of its own in memory, and words the outcome."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from datetime import date
from pathlib import Path

from groundrules.application.lifecycle.amend import amend
from groundrules.application.lifecycle.launch import launch
from groundrules.application.mending.cancel import cancel
from groundrules.application.publishing.run import run
from groundrules.application.recording.draft import RecordOptions
from groundrules.application.recording.record import record
from groundrules.domain.errors import GroundrulesError, InputError, NotFoundError, Place
from groundrules.domain.wording import printable
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.results.rows import Rows
from ..databases.connection import connect
from . import SUFFIXES
from .batches import batch_of
from .checks import Mismatch, says
from .nodes import Node, read_file, where
from .published import Published, story
from .results import ScenarioResult
from .script import Expectation, Script, Stage, read_script

_BY = "scenario"
_MOST_DECISIONS_SHOWN = 25
_MOST_MISMATCHES_SHOWN = 10


def run_paths(
    paths: Iterable[str | os.PathLike[str]], progress: Callable[[int, int], None] | None = None
) -> Rows[ScenarioResult]:
    """Run the scenario files that are named, and those under any folder that is."""
    files = list(dict.fromkeys(file for path in paths for file in _files(Path(path))))
    if not files:
        raise InputError("Name at least one scenario file or folder.")
    results = Rows(ScenarioResult)
    for file in files:
        results.append(run_file(file))
        if progress is not None:
            progress(len(results), len(files))
    return results


def _files(path: Path) -> list[Path]:
    if not os.path.exists(path):  # noqa: PTH110 - unlike Path.exists, it never raises
        raise NotFoundError(f"{path}: there is no such file or folder.")
    if not path.is_dir():
        return [path]
    found = sorted(file for file in path.rglob("*") if file.name.endswith(SUFFIXES) and file.is_file())
    if not found:
        raise NotFoundError(f"{path} holds no scenario. In a folder, their names must end in {SUFFIXES[0]}.")
    return found


def run_file(path: Path) -> ScenarioResult:
    """Run one scenario file. A fault in the file is a result too, and raises nothing."""
    try:
        script = read_script(read_file(path))
    except InputError as error:
        return ScenarioResult(str(path), "", "error", 0, error.message)
    return run_script(script, str(path))


def run_script(script: Script, path: str) -> ScenarioResult:
    """Play a scenario's stages on a new ledger in memory, and stop at the first that fails."""
    model = connect(":memory:", create=True)
    with closing(model.store), closing(model):
        report: list[str] = []
        for stage in script.stages:
            if report := _play(model, script, stage):
                break
    count = sum(len(stage.expectations) + (stage.refusal is not None) for stage in script.stages)
    status = "failed" if report else "passed"
    return ScenarioResult(path, script.title, status, count, "\n".join(map(printable, report)))


def _play(model: ReadModel, script: Script, stage: Stage) -> list[str]:
    """The lines of the report on a stage; none if all was as expected."""
    before, refusal = KnownLedger(model, None), None
    try:
        _act(model, script, stage)
    except GroundrulesError as error:
        refusal = _refusal_words(error)
    expected = stage.refusal
    if expected is None and refusal is not None:
        return _worded(stage.node, Mismatch("the engine refused", "no refusal", refusal))
    if expected is not None and not says(refusal or "", expected.text()):
        return _worded(expected, Mismatch("refusal", expected.text(), refusal or "nothing was refused"))
    now = KnownLedger(model, None)
    failures = [
        (expectation, day, mismatch)
        for expectation in stage.expectations
        for day, mismatch in _mismatches(expectation, before if expectation.before else now)
    ]
    return list(_report(failures, now))


def _act(model: ReadModel, script: Script, stage: Stage) -> None:
    family = script.launch.family
    batch = batch_of(stage.happenings, stage.node.source.name, family, script.first_day, stage.last_day)
    for event_id in stage.cancelled:
        cancel(model, event_id, "Cancelled in the scenario.", by=_BY)
    # Exceptions come before the launch, and must be checked against the scenario's own figures.
    rulebooks = {} if stage.happenings.amendments else {family: script.launch.rulebook}
    options = RecordOptions(correct=stage.correct, built_in=rulebooks.get)
    record(model, batch, options, by=_BY)
    if stage is script.stages[0]:
        places = [Place("constituents", row) for row, _ in enumerate(script.launch.constituents or (), 1)]
        launch(model, script.launch, places, by=_BY, checked=False)
    for day, rulebook, reason, review in stage.happenings.amendments:
        amend(model, family, rulebook, day, reason, by=_BY, review=review)
    # A scenario's figures are invented to make a point, so no finding holds it.
    run(model, (), by=_BY, restate=stage.restate, checked=False)


def _refusal_words(error: GroundrulesError) -> str:
    """A refusal as text, without the file's name, which could hold the very words that are expected.

    A cure stays in its Python form, since a scenario's keys, such as `correct`, are those keywords.
    """
    if not isinstance(error, InputError):
        return error.message
    lines = []
    for place, message in error.problems[: error.MOST_SHOWN]:
        line = "" if place.source == "constituents" else where(place._replace(source=""))
        lines.append(": ".join(filter(None, (line, place.column, message))))
    return "\n".join(lines)


def _mismatches(expectation: Expectation, known: KnownLedger) -> Iterator[tuple[date, Mismatch]]:
    """The differences from an expectation, in the first of its periods that has any."""
    for first, last in expectation.periods:
        published = Published(known, expectation.index_id, first, last, expectation.currency)
        try:
            found = list(expectation.check(published))
        except GroundrulesError as error:
            found = [Mismatch(expectation.node.key, "an answer", error.message)]
        for mismatch in found:
            period = str(last) if first == last else f"{first}..{last}"
            yield last, mismatch._replace(what=f"{expectation.index_id}, {period}, {mismatch.what}")
        if found:
            return


def _worded(node: Node, mismatch: Mismatch) -> list[str]:
    first, *rest = mismatch.actual.splitlines() or [""]
    return [
        f"{node.where}: {mismatch.what}",
        f"  expected  {mismatch.expected}",
        f"  actual    {first}",
        *(f"            {line}" for line in rest),
        *([f"  {mismatch.hint}"] if mismatch.hint else []),
    ]


def _report(failures: list[tuple[Expectation, date, Mismatch]], known: KnownLedger) -> Iterator[str]:
    for expectation, _, mismatch in failures[:_MOST_MISMATCHES_SHOWN]:
        yield from _worded(expectation.node, mismatch)
    if len(failures) > _MOST_MISMATCHES_SHOWN:
        yield f"... and {len(failures) - _MOST_MISMATCHES_SHOWN:,} more differences."
    for index in dict.fromkeys(expectation.index_id for expectation, _, _ in failures):
        last = max(day for expectation, day, _ in failures if expectation.index_id == index)
        if told := list(story(known, index, last)):
            yield f"Decisions of {index} up to {last}:"
            if len(told) > _MOST_DECISIONS_SHOWN:
                yield f"  ... {len(told) - _MOST_DECISIONS_SHOWN:,} earlier ones, then:"
            yield from (f"  {line}" for line in told[-_MOST_DECISIONS_SHOWN:])
