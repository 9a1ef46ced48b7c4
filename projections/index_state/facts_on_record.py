"""The facts that stand, looked up by day, security or id."""

from __future__ import annotations

from datetime import date

from groundrules.domain.facts import Fact
from ..read_model.as_known import KnownLedger


def facts_after(known: KnownLedger, day: date) -> list[Fact]:
    return [fact for _, fact in known.facts("date > :day", day=str(day))]


def facts_with_id(known: KnownLedger, fact_id: str) -> list[Fact]:
    return [fact for _, fact in known.facts("id = :id", id=fact_id)]


def facts_about(known: KnownLedger, security: str, through: date, before_position: int) -> list[Fact]:
    condition = "security = :security and date <= :day and position < :end"
    return [f for _, f in known.facts(condition, security=security, day=str(through), end=before_position)]
