"""A board's decisions to depart from the rules."""

from datetime import date

import attrs

from .. import index_days
from ..wording import percent
from .fact import Contradictions, Effects, Fact, example

EXCEPTION_NEEDS = {
    "include": ("security", "index", "replaces"),
    "exclude": ("security", "index"),
    "retain": ("security",),
    "recap": ("index",),
    "liquidity": ("country", "fraction"),
}
"""Each action, with the fields that it needs."""
_MAY_ALSO_STATE = {"exclude": "until", "retain": "until", "liquidity": "until", "recap": "reference"}
LONGEST_REFERENCE_DAYS = 20
"""How many index days before a recap its reference close may be: about a month, which is our choice."""


@attrs.frozen(kw_only=True)
class RuleException(Fact):
    """A board's decision to depart from the rules, once."""

    TOPIC, ORDER, SECURITY = "exception.1", 150, "optional"
    EXAMPLE = example("ACME", effective="2024-06-10", action="retain", reason="bid due", approved_by="board")
    COUNTERPARTY = "replaces"
    security: str = ""
    action: str
    reason: str
    approved_by: str
    index: str | None = None
    replaces: str | None = None
    until: date | None = None
    country: str | None = None
    fraction: float | None = None
    urgent: bool = False
    reference: date | None = None

    @property
    def approvers(self) -> list[str]:
        """The names in `approved_by`."""
        return [name for part in self.approved_by.split(";") if (name := " ".join(part.split()))]

    def apply(self, effects: Effects) -> None:
        effects.follow_exception()

    def contradictions(self) -> Contradictions:
        needed = EXCEPTION_NEEDS[self.action]
        for name in needed:
            if getattr(self, name) in (None, ""):
                yield name, f"The exception {self.action} needs {name}. Fill it in."
        for name in ("replaces", "until", "country", "fraction", "reference"):
            allowed = name in needed or name == _MAY_ALSO_STATE.get(self.action)
            if getattr(self, name) is not None and not allowed:
                yield name, f"The exception {self.action} takes no {name}. Leave it empty."
        if self.until and self.until < self.day:
            yield "until", f"{self.until} is before the exception starts, on {self.day}."
        earliest = index_days.shift(self.day, -LONGEST_REFERENCE_DAYS)
        if self.reference and not earliest <= self.reference < self.day:
            span = f"from {earliest} to {index_days.shift(self.day, -1)}"
            yield "reference", f"A recap on {self.day} takes a close {span}, not {self.reference}."
        if self.replaces and self.replaces == self.security:
            yield "replaces", f"{self.security} cannot replace itself."
        if self.urgent and len({name.casefold() for name in self.approvers}) < 2:
            yield "approved_by", "An urgent exception needs two different names, joined by ';'."

    def decided(self) -> str:
        """What was decided, without who approved it or why."""
        threshold = percent(self.fraction or 0)
        decided = {
            "include": f"it takes the seat of {self.replaces} in {self.index} until the next review",
            "exclude": f"it is kept out of {self.index}",
            "retain": "its suspension does not lead to a deletion",
            "recap": f"{self.index} is capped again"
            + f", at the closes of {self.reference}" * bool(self.reference),
            "liquidity": f"the turnover threshold for {self.country} becomes {threshold}",
        }[self.action]
        return f"{decided} through {self.until}" if self.until else decided

    def terms(self) -> str:
        return f"{self.decided()} ({'urgent, ' * self.urgent}approved by {self.approved_by}: {self.reason})"

    def title(self) -> tuple[str, tuple[str, ...]]:
        decided = f"{self.action} {self.security}".rstrip()
        return f'the exception "{decided}"', ("action",)
