"""What `launch`, `amend` and `cease` have in common."""

from __future__ import annotations

from datetime import date
from typing import Any, TypeVar

import attrs

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, NotFoundError, nearest
from groundrules.domain.events.recorded import Amendment, IndexLaunched
from groundrules.domain.rulebook.groups import family_of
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
    # An amendment of an earlier release did not rename its indices, and is still the same amendment.
    as_then: dict[str, Any] = {"renames": False} if getattr(earlier, "renames", None) is False else {}
    return earlier in (asked, attrs.evolve(asked, rulebook=rulebook, **as_then))
