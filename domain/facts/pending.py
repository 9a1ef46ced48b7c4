"""An action that a feed has announced but not confirmed."""

import attrs

from . import phrases
from .fact import Effects, Fact


@attrs.frozen(kw_only=True)
class PendingAction(Fact):
    """Holds the place of an action that is not confirmed, under the same id. It moves no figure.

    The confirmed fact replaces it. If it still stands on its effective day, the checks raise a finding.
    """

    TOPIC, ORDER, SECURITY = "pending.1", 180, "optional"
    security: str = ""
    action: str
    """The kind of fact that is expected."""
    stated: tuple[tuple[str, str | int | float | bool], ...] = ()
    """The terms that are known so far, by field name."""
    doubt: str | None = None
    """Why it is taken as pending, though its file gives it as certain."""

    def apply(self, effects: Effects) -> None:
        """Nothing, until it is confirmed."""

    def terms(self) -> str:
        known = [phrases.stated_terms(self.stated), "" if self.effective else "no effective date yet"]
        details = f" ({', '.join(filter(None, known))})" if any(known) else ""
        expected = phrases.with_article(self.action.replace("_", " "))
        return f"{expected} is not confirmed, and moves nothing{details}"

    def title(self) -> tuple[str, tuple[str, ...]]:
        subject = f" of {self.security}" if self.security else ""
        terms = f", with {phrases.stated_terms(self.stated)}" if self.stated else ""
        return f"the pending {self.action.replace('_', ' ')}{subject}{terms}", ("action", "stated")
