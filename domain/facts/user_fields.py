"""A user's own figures about securities, such as a score or a yield, for rulebooks to screen and rank by."""

from datetime import date

import attrs

from ..wording import counted
from .fact import Effects, Fact


@attrs.frozen(kw_only=True)
class FieldValues(Fact):
    """Values of one field from one date on, for any number of securities.

    Each recording that says something new for a field and date is a part of its own. Parts apply in the
    order of their ids, so a correction overrides the earlier value, and each value keeps its own author.
    """

    TOPIC, ORDER, SECURITY = "fields.1", 170, "none"
    security: str = ""
    field: str
    values: tuple[tuple[str, float | str | None], ...]
    """Each security's id, in order, with its value. None ends the field for that security."""

    @staticmethod
    def id_of(field: str, effective: date, part: int | None = None) -> str:
        """The id of one part, counted from 1. With no part, the id by which all of them are cancelled."""
        return f"field:{field}:{effective}" + ("" if part is None else f"#{part:04}")

    @property
    def subject(self) -> str:
        """The field's name, since it is about no one security."""
        return self.field

    def apply(self, effects: Effects) -> None:
        """Make these the field's latest values."""
        effects.set_field(self.field, self.values)

    def terms(self) -> str:
        """How many securities it has values for."""
        return f"it has new values for {counted(len(self.values), 'security', 'securities')}"

    def title(self) -> tuple[str, tuple[str, ...]]:
        """A phrase such as `the values of score for 12 securities`, and the fields that the phrase tells."""
        lines = counted(len(self.values), "security", "securities")
        return f"the values of {self.field} for {lines}", ("field", "values")
