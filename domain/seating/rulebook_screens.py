"""The screens that a rulebook states for itself. Their results come from its last review's measurement."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Flags
from ..rulebook import measures
from ..rulebook.model import Rulebook, ScreenRule
from ..wording import listed
from .eligibility import Change, Eligibility, Figures, Screen
from .measurement import UNMEASURED, Failure, Requirement, requirements_of


def rulebook_screens(rulebook: Rulebook) -> list[Screen]:
    """A screen for each thing that the rulebook asks of a measure. It is empty for most rulebooks."""
    if not rulebook.measures:
        return []
    return [*(MeetsRequirement(*each) for each in enumerate(requirements_of(rulebook))), WasMeasured()]


def needs(screen: ScreenRule, *, is_constituent: bool = False) -> str:
    """What a screen asks for, such as `at least USD 5.000bn` or `none of severe`."""
    parts = []
    for words, bound in (("at least", screen.at_least), ("at most", screen.at_most)):
        if bound is not None:
            stays = is_constituent and screen.to_stay is not None
            value = measures.shown(screen.field, (screen.to_stay or 0.0) if stays else bound)
            parts.append(f"{words} {value}{' to stay' * stays}")
    lists = (("one of", screen.one_of), ("none of", screen.none_of))
    return " and ".join(parts + [f"{words} {listed(texts)}" for words, texts in lists if texts])


def _result_is_not(lines: Eligibility, result: int) -> Flags:
    # There is no measurement while the candidates for the first one are being found.
    return np.ones(len(lines.market), np.bool_) if lines.measured is None else lines.measured.failed != result


def _failure(lines: Eligibility, line: int) -> Failure:
    assert lines.measured is not None
    return lines.measured.failures[line]


class MeetsRequirement(Screen):
    """The line met one screen, or had the value that ranks or weights need, when it was last measured."""

    NAME = "screen"

    def __init__(self, place: int, requirement: Requirement) -> None:
        self._place, self._requirement = place, requirement
        self._measure = measures.named(requirement.measure)
        if requirement.screen:
            self.LEFT_OUT = f"that fail the screen on {self._measure} ({needs(requirement.screen)})"
        else:
            self.LEFT_OUT = f"with no {self._measure}{' above zero' * requirement.is_for_weights}"

    def passes(self, lines: Eligibility) -> Flags:
        return _result_is_not(lines, self._place)

    def words(self, lines: Eligibility, line: int) -> str:
        assert lines.measured is not None
        name, _, screen, is_for_weights = self._requirement
        value, was_constituent, _ = _failure(lines, line)
        had = f"no {self._measure}" if value is None else f"{self._measure} {measures.shown(name, value)}"
        if screen is not None:
            wanted = f"the screen needs {needs(screen, is_constituent=was_constituent)}"
        else:
            wanted = "its weight needs a value above zero" if is_for_weights else "the index ranks by it"
        return f"had {had} at the close of {lines.measured.close}, and {wanted}"

    def change(self, lines: Eligibility, line: int) -> Change | None:
        measured = lines.measured
        if measured and measured.in_force_from == lines.day and measured.failed[line] == self._place:
            return Change(measured.cause, self.clause(lines))
        return None

    def clause(self, lines: Eligibility) -> str | None:
        return self._requirement.clause

    def figures(self, lines: Eligibility, line: int) -> Figures:
        (name, _, screen, _), (value, was_constituent, _) = self._requirement, _failure(lines, line)
        if screen is None:
            return Figures(name, value)
        if was_constituent and screen.to_stay is not None:
            return Figures(name, value, screen.to_stay)
        is_too_high = isinstance(value, float) and screen.at_most is not None and value > screen.at_most
        missed = screen.at_most if is_too_high or screen.at_least is None else screen.at_least
        return Figures(name, value, missed)

    def facts(self, lines: Eligibility, line: int) -> Iterator[tuple[str, str]]:
        if fact := _failure(lines, line).fact:
            yield "That value is from", fact


class WasMeasured(Screen):
    """The line has results at all. One that had no price at the last ranking close waits for the next."""

    NAME, LEFT_OUT = "unmeasured", "that have not been measured yet"

    def passes(self, lines: Eligibility) -> Flags:
        return _result_is_not(lines, UNMEASURED)

    def words(self, lines: Eligibility, line: int) -> str:
        assert lines.measured is not None
        return f"has no results from the close of {lines.measured.close}, so it waits for the next review"

    def change(self, lines: Eligibility, line: int) -> Change | None:
        measured = lines.measured
        if measured is None or measured.in_force_from != lines.day:
            return None
        # New results concern every line, so anything that happened to this one alone is the likelier cause.
        return lines.noted(line) or Change(measured.cause)
