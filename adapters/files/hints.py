"""Hints: the reading options that a refusal suggests. Each is tried before the user sees it.

Whoever finds a fault only proposes options, with `hint` or `or_use`. `with_hints_tried` reads the table again
with each, and turns those that help into words. So no reader needs to know whether its advice would work.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby

from groundrules.domain.errors import InputError, Problem
from groundrules.domain.messages import Cure, Message, joined, parts_of

SRC, COLUMN, VALUE = "SRC", "COLUMN", "VALUE"
"""Stand in a hint for what only the user can name."""


@dataclass(frozen=True)
class Hint(Cure):
    """A reading option that may mend a fault, with the words around it. They go if it does."""

    before: str = ""
    after: str = ""
    is_fallback: bool = False
    """Whether it is offered only if no earlier hint for the same fault is."""

    @property
    def can_be_tried(self) -> bool:
        """Whether it is whole, and leaves nothing for the user to fill in."""
        mappings = (value for value in self.arguments.values() if isinstance(value, dict))
        names = (name for mapping in mappings for pair in mapping.items() for name in pair)
        return not self.asks and not any(name in (SRC, COLUMN, VALUE) for name in names)


def hint(before: str, *options: Cure, after: str = ".", is_fallback: bool = False) -> Message:
    """A sentence that proposes options, as `hint(" If they are closes, use ", option(table="prices"))`."""
    return Message(
        *(
            Hint("", each.arguments, each.asks, before=before, after=after, is_fallback=is_fallback)
            for each in options
        )
    )


def or_use(*options: Cure, when: str = "") -> Message:
    """The sentence ` Or use A or B.`, which follows another way to mend a fault."""
    return hint(" Or use ", *options, after=f" {when}." if when else ".")


def without_hints(error: InputError) -> InputError:
    """The refusal as a command that takes no reading options gives it."""
    return _reworded(error, lambda *_: False)


def with_hints_tried(error: InputError, read_with: Callable[[Hint], object]) -> InputError:
    """The refusal with only the hints that help. `read_with` reads the table again, with one added."""
    outcomes: dict[str, Sequence[Problem]] = {}

    def helps(problem: Problem, proposed: Hint) -> bool:
        if not proposed.can_be_tried:
            return True
        if problem not in error.problems[: InputError.MOST_SHOWN]:
            # A message does not show so many, so a trial would be wasted.
            return False
        if str(proposed) not in outcomes:
            try:
                read_with(proposed)
                outcomes[str(proposed)] = ()
            except InputError as refusal:
                outcomes[str(proposed)] = refusal.problems
        faults = outcomes[str(proposed)]
        return not any(_counts_against(proposed, problem, fault, error.problems) for fault in faults)

    return _reworded(error, helps)


def _counts_against(proposed: Hint, problem: Problem, fault: Problem, earlier: Sequence[Problem]) -> bool:
    """Whether a fault that is found with a hint shows it to be no cure for the problem.

    Most do not, since a table may have other faults, and a refused header hides those of its rows.
    """
    here, there = problem.place, fault.place
    is_unmended = there == here and (here.column is not None or fault.message == problem.message)
    is_proposed_again = proposed in parts_of(fault.message)
    # Reading now stops sooner: at the header, or at a cell of the same column that was sound before.
    is_in_the_way = there.source in ("", here.source) and there.column in (None, here.column)
    is_sooner = is_in_the_way and (there.row or 0) < (here.row or 0)
    return is_unmended or is_proposed_again or (is_sooner and fault not in earlier)


def _reworded(error: InputError, is_offered: Callable[[Problem, Hint], bool]) -> InputError:
    """The refusal with each hint either put into words or left out."""
    problems = []
    for problem in error.problems:
        kept: list[str | Cure] = []
        for part in parts_of(problem.message):
            is_needless = isinstance(part, Hint) and part.is_fallback and any(type(p) is Hint for p in kept)
            if not isinstance(part, Hint) or (not is_needless and is_offered(problem, part)):
                kept.append(part)
        problems.append(Problem(problem.place, in_words(Message(*kept))))
    return InputError(problems)


def in_words(text: str) -> Message:
    """The text with each hint in its sentence. Those that were proposed together share one."""
    message = Message()
    for words, run in groupby(
        parts_of(text), lambda part: isinstance(part, Hint) and (part.before, part.after)
    ):
        if words:
            cures = (Cure("", each.arguments, each.asks) for each in run if isinstance(each, Hint))
            message += Message(words[0], joined(" or ", cures), words[1])
        else:
            message += Message(*run)
    return message
