"""A whole scenario, read and checked: a launch, and stages that each record, run and expect."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

import attrs

from groundrules.domain import index_days
from groundrules.domain.events.recorded import IndexLaunched
from . import checks, values
from .batches import add_prices_for_volumes
from .market import Happenings
from .nodes import Node
from .rulebook import read_rulebook

_LONGEST_YEARS = 30
_MOST_STAGES = 50
_TOP_KEYS = ("given", "when", "then", "later", "title")
_GIVEN_KEYS = (
    *("rulebook", "launch", "securities", "defaults", "rates", "withholding", "weights", "fields"),
    *("constituents", "base", "currency", "as"),
)
_LATER_KEYS = ("when", "cancel", "correct", "restate", "then")
_SETTINGS = ("index", "currency", "known")


class Expectation(NamedTuple):
    """One thing that must hold over each of some periods. `before` asks the ledger as the stage found it."""

    node: Node
    check: checks.Check
    index_id: str
    periods: list[tuple[date, date]]
    currency: str | None
    before: bool


@attrs.define
class Stage:
    """One round of a scenario: cancel and record, run, and then check."""

    happenings: Happenings
    node: Node
    expectations: list[Expectation] = attrs.Factory(list)
    refusal: Node | None = None
    cancelled: list[str] = attrs.Factory(list)
    correct: str | None = None
    restate: str | None = None
    last_day: date = date.min


@attrs.frozen
class Script:
    """A whole scenario, ready to be played."""

    title: str
    launch: IndexLaunched
    first_day: date
    stages: list[Stage]


def read_script(root: Node) -> Script:
    """Read a scenario. Anything that is misspelt, or that expects nothing, is refused with its line."""
    top = root.entries(_TOP_KEYS, needed=("given",))
    given = top["given"].entries(_GIVEN_KEYS, needed=("rulebook", "launch", "securities"))
    known: set[str] = set()
    stages, blocks = [Stage(Happenings(), root)], [top]
    stages[0].happenings.read_given(given, known)
    for node in top["later"].items() if "later" in top else ():
        if len(stages) >= _MOST_STAGES:
            node.refuse(f"a scenario has at most {_MOST_STAGES} stages.")
        blocks.append(keys := node.entries(_LATER_KEYS))
        cancelled = [item.text() for item in keys["cancel"].items()] if "cancel" in keys else []
        correct, restate = (keys[key].text() if key in keys else None for key in ("correct", "restate"))
        stages.append(Stage(Happenings(), node, cancelled=cancelled, correct=correct, restate=restate))
    for stage, block in zip(stages, blocks, strict=True):
        if "when" in block:
            stage.happenings.read_when(block["when"], known)
    launch, opening = _launch(given, known), stages[0].happenings
    first_day = min([launch.day, *(quote.day for quote in opening.prices + opening.volumes if quote.day)])
    title = top["title"].text() if "title" in top else ""
    script = Script(title, launch, first_day, stages)
    last_day = launch.day
    for number, (stage, block) in enumerate(zip(stages, blocks, strict=True)):
        add_prices_for_volumes(stage.happenings, [s.happenings for s in stages[:number]], first_day)
        if "then" in block:
            _read_then(script, stage, block["then"], known)
        days = stage.happenings.days | {each.periods[-1][1]: each.node for each in stage.expectations}
        for day, node in days.items():
            if abs(day.year - launch.day.year) > _LONGEST_YEARS:
                node.refuse(f"{day} is more than {_LONGEST_YEARS} years from the launch. Check the year.")
        last_day = stage.last_day = index_days.on_or_after(max([last_day, *days]))
    if "then" not in blocks[-1]:
        stages[-1].node.refuse("it expects nothing. Add `then`, with a date and what must hold at its close.")
    return script


def _launch(given: dict[str, Node], known: Collection[str]) -> IndexLaunched:
    day, rulebook = values.day(given["launch"]), read_rulebook(given["rulebook"])
    constituents: tuple[tuple[str, float | None], ...] | None = None
    if (node := given.get("constituents")) is not None and isinstance(node.value, dict):
        factors = {name: values.number(factor) for name, factor in values.by_security(node, known)}
        if wrong := [name for name, factor in factors.items() if not 0 < factor <= 1]:
            node.refuse(f"the capping factor of {wrong[0]} must be above 0 and at most 1.")
        constituents = tuple(factors.items())
    elif node is not None:
        constituents = tuple((name, None) for name in values.names(node, known))
    return IndexLaunched(
        family=given["as"].text() if "as" in given else rulebook.id,
        day=day,
        rulebook=rulebook,
        base=values.number(given["base"]) if "base" in given else None,
        currency=values.field("currency", given["currency"]) if "currency" in given else rulebook.currency,
        constituents=constituents,
    )


def _read_then(script: Script, stage: Stage, then: Node, known: Collection[str]) -> None:
    entries, is_later = then.entries(), stage is not script.stages[0]
    index = entries.pop("index").text() if "index" in entries else script.launch.family
    if (refusal := entries.pop("refused", None)) is not None:
        stage.refusal = refusal.holding(refusal.text())
    for heading, node in entries.items():
        if not heading[:1].isdigit():
            if heading in checks.OF_A_CLOSE or heading in checks.OF_A_PERIOD:
                node.refuse("put it under a date, such as 2024-06-10.")
            node.unknown(heading, ("refused", "index", "a date"))
        days = values.days(node.holding(heading))
        if not index_days.is_index_day(days[0]):
            node.refuse(
                f"it is no index day, so it has no close. The next is {index_days.on_or_after(days[0])}."
            )
        if days[0] < script.launch.day:
            node.refuse(f"it is before the launch, on {script.launch.day}.")
        for block in node.blocks():
            stage.expectations += _expectations(block, days, index, known, later=is_later)
    if not stage.expectations and stage.refusal is None:
        then.refuse("it expects nothing. Add a date, and what must hold at its close.")


def _expectations(
    block: Node, days: list[date], index: str, known: Collection[str], *, later: bool
) -> Iterator[Expectation]:
    readers = checks.OF_A_CLOSE | checks.OF_A_PERIOD
    keys = block.entries([*readers, *_SETTINGS])
    named, converted, known_when = (keys.pop(key, None) for key in _SETTINGS)
    if known_when is not None and not (later and known_when.text() == "before"):
        known_when.refuse("it can only be `before`, in a stage under `later`.")
    currency = None if converted is None else values.field("currency", converted)
    if not keys:
        block.refuse("it expects nothing. Add a level, constituents, decisions or the like.")
    for key, node in keys.items():
        if currency and key not in checks.FIGURES:
            node.refuse(f"only {', '.join(checks.FIGURES)} can be asked in another currency.")
        periods = [(days[0], days[-1])] if key in checks.OF_A_PERIOD else [(day, day) for day in days]
        node.expand(20 * len(periods))
        check = readers[key](node, known)
        yield Expectation(node, check, named.text() if named else index, periods, currency, bool(known_when))
