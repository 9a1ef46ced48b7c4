"""A company hands its holders the shares of another."""

import attrs

from ..exact_arithmetic import ratio
from . import phrases
from .fact import Contradictions, Effects, Fact, example
from .security import IDENTIFIERS


@attrs.frozen(kw_only=True)
class SpinOff(Fact):
    """Holders get `new` shares of `child` for every `held`. The other fields describe the child."""

    TOPIC, ORDER = "spin_off.1", 40
    EXAMPLE = example("GE", effective="2024-04-02", child="GEV", new="1", held="4", price="140")
    SYNONYMS = ("demerger",)
    MOVES_PRICE = CHANGES_STATUS = True
    COUNTERPARTY = "child"
    CHILD_FIELDS = (
        "name", "company", "currency", "country", "shares", "free_float", "foreign_limit", "investability",
        "icb", "icb_legacy", "gcs", "universes", *IDENTIFIERS,
    )  # fmt: skip
    FIELD_HELP = (
        ("price", "The child's price, in its own currency. Default: its last close."),
        ("shares", "The child's shares in issue. Default: those that holders receive."),
        ("new", "The child's shares received for every `held`."),
        ("held", "The parent's shares held for every `new`."),
    )
    child: str
    new: float
    held: float
    price: float | None = None
    name: str | None = None
    company: str | None = None
    currency: str | None = None
    country: str | None = None
    shares: int | None = None
    free_float: float | None = None
    foreign_limit: float | None = None
    investability: float | None = None
    icb: str | None = None
    icb_legacy: str | None = None
    gcs: str | None = None
    universes: tuple[str, ...] | None = None
    ex_price: float | None = None
    isin: str | None = None
    sedol: str | None = None
    cusip: str | None = None
    figi: str | None = None
    ric: str | None = None
    exchange: str | None = None

    def apply(self, effects: Effects) -> None:
        effects.spin_off(ratio(self.new, self.held))

    def contradictions(self) -> Contradictions:
        if self.child == self.security:
            yield "child", f"{self.security} cannot be spun off from itself. Name the new security."

    def terms(self) -> str:
        price = "its last close" if self.price is None else phrases.figure(self.price)
        given = f"{phrases.shares(self.new)} of {self.child} for {phrases.holding(self.held)}"
        return f"holders get {given}, valued at {price}{phrases.opening_at(self.ex_price)}"

    def title(self) -> tuple[str, tuple[str, ...]]:
        return f"the spin-off of {self.child} from {self.security}", ("child",)
