"""What `launch`, `amend` and `cease` have in common."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import TypeVar

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, NotFoundError, nearest
from groundrules.domain.events.recorded import Amendment, IndexLaunched
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.rulebook.model import Rulebook
from ..calculation.inputs import Inputs

_MandateT = TypeVar("_MandateT", IndexLaunched, Amendment)


def require_a_close(day: date, verb: str) -> None:
    """Refuse a Saturday or a Sunday. `verb` starts the sentence that offers the days on either side."""
    if not index_days.is_index_day(day):
        before, after = index_days.shift(day, -1), index_days.shift(day, 1)
        raise InputError(f"{day} is no index day, so it has no close. {verb} on {before} or {after}.")


def launch_of(inputs: Inputs, index: str, verb: str) -> IndexLaunched:
    """The launch with this id. `verb`, such as "ceases", explains why one index of a series will not do."""
    if index not in inputs.launches:
        whole = f" Its series {verb} as a whole: name {family_of(index)}."
        hint = whole if family_of(index) in inputs.launches else nearest(index, inputs.launches)
        raise NotFoundError(f"{index} is not the id of a launch.{hint}")
    return inputs.launches[index]


def is_repeat(asked: _MandateT, earlier: _MandateT) -> bool:
    """Whether the same command was given before, perhaps to a release whose rulebooks had fewer keys."""
    rulebook, then = attrs.evolve(asked.rulebook, edition=earlier.rulebook.edition), earlier.rulebook
    if then.edition == 1 and then.fixing is None:
        clauses = attrs.evolve(rulebook.clauses, country_status=then.clauses.country_status)
        rulebook = attrs.evolve(rulebook, fixing=None, clauses=clauses)
    return earlier in (asked, attrs.evolve(asked, rulebook=rulebook))


def no_security_has(inputs: Inputs, column: str) -> bool:
    """Whether a column of the securities table is empty in every row."""
    return not any(getattr(row, column) for row in inputs.securities.values())


def idle_limits(inputs: Inputs, rulebook: Rulebook) -> Iterator[str]:
    """A warning of each limit on a code that no security has. The index would look capped, and not be."""
    for by in sorted({limit.by for limit in rulebook.capping.group_limits} if rulebook.capping else ()):
        if no_security_has(inputs, by):
            yield f"The limit by {by} holds nothing back, because no security on record has that column."
