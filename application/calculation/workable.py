"""What makes a sound rulebook unworkable on one ledger's inputs."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date

from groundrules.domain.errors import CalculationError, InputError, nearest
from groundrules.domain.events.decisions import Decision, Warned
from groundrules.domain.facts.user_fields import FieldValues
from groundrules.domain.rulebook import measures
from groundrules.domain.rulebook.model import Rulebook
from .inputs import Inputs


def require_a_session(inputs: Inputs, rulebook: Rulebook, day: date) -> None:
    """Refuse to launch an index on a day when its calendar's market is shut."""
    if day not in (sessions := inputs.sessions(rulebook)):
        raise InputError(
            f"{day} is no session of the calendar {rulebook.calendar}, so the index has no level then. "
            f"Launch on {sessions.shift(day, -1)} or {sessions.shift(day, 1)}."
        )


def require_known_fields(inputs: Inputs, rulebook: Rulebook) -> None:
    """Refuse a rulebook that names a field which no table has held. Its name is probably misspelt."""
    unknown, held = [name for name in rulebook.measures if measures.is_field(name)], set[str]()
    if not unknown:
        return
    for table in inputs.every_fact(FieldValues):
        held.add(table.field)
        if held.issuperset(unknown):
            return
    name = next(name for name in unknown if name not in held)
    built_in = ", ".join((*measures.CAPS, "traded_value_1m to _12m", "dividend_yield", *measures.TEXTS))
    hint = nearest(name, [*sorted(held), *measures.FIGURES, *measures.TEXTS])
    hint = hint or f" The measures that need no table are {built_in}."
    raise InputError(
        f"{rulebook.id} uses the field {name}, and no table on record has held it.{hint} Record a table with "
        "the columns effective, security, field and value, or correct the rulebook."
    )


def require_limits_met(rulebook: Rulebook, decisions: Iterable[Decision]) -> None:
    """Refuse a launch whose limits cannot be met. The steps of `stepped` have their own way out, a finding.

    The rules themselves only warn of this, because older ledgers hold such launches, which must still verify.
    """
    if rulebook.capping and rulebook.capping.policy != "stepped":
        for each in decisions:
            if isinstance(each, Warned) and each.about == "outside-limits":
                remedy = f"Loosen a limit of {rulebook.id}, or hold more constituents."
                raise CalculationError(f"{each.message} {remedy}")
