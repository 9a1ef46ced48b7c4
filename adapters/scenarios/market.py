"""What a scenario feeds to the ledger: the securities of `given`, and the dated entries of `when`."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from datetime import date
from typing import Any, NamedTuple

import attrs

from groundrules.application.journal.batch import FieldValue
from groundrules.domain.errors import Place
from groundrules.domain.event import Event
from groundrules.domain.exchange_rates import pair_key
from groundrules.domain.facts import KINDS, Security, Withholding
from groundrules.domain.facts.fields import fields_of
from groundrules.domain.rulebook.model import Rulebook
from . import values
from .nodes import Node
from .rulebook import read_rulebook

_USUAL = {"currency": "USD", "country": "US", "shares": "1000"}
_SECURITY_KEYS = ["price", *(name for name in fields_of(Security) if name != "security")]
_DAY_KEYS = ["prices", "volumes", "rates", "withholding", "weights", "fields", "amend", *KINDS]
_NEW_IDS = ("child", "ticker", "company")
_ANNOUNCED = "announced "


class Row(NamedTuple):
    """A security, withholding rate or fact. The engine checks it, so that a refusal can be expected."""

    kind: type[Event]
    fields: dict[str, Any]
    node: Node


class Quote(NamedTuple):
    """A price, volume, rate or weight. A `day` of None is the first day of the scenario."""

    symbol: str
    day: date | None
    value: float
    node: Node


class Amending(NamedTuple):
    """A move to another rulebook at a day's open."""

    day: date
    rulebook: Rulebook
    reason: str
    review: bool | None


@attrs.define
class Happenings:
    """All that one stage of a scenario records, and the days that it names."""

    rows: list[Row] = attrs.Factory(list)
    prices: list[Quote] = attrs.Factory(list)
    volumes: list[Quote] = attrs.Factory(list)
    rates: list[Quote] = attrs.Factory(list)
    weights: list[Quote] = attrs.Factory(list)
    fields: list[tuple[Place, FieldValue]] = attrs.Factory(list)
    amendments: list[Amending] = attrs.Factory(list)
    days: dict[date, Node] = attrs.Factory(dict)

    def read_given(self, given: dict[str, Node], known: set[str]) -> None:
        """Read the market of `given`. The id of each security and company is added to `known`."""
        for security, (node, stated) in _securities(given).items():
            price = stated.pop("price", None) or node.refuse(
                f"{security} has no price. State one, or `price: none` if it has not traded yet."
            )
            if not price.is_none:
                self.prices.append(Quote(security, None, values.quote(price), price))
            fields = {name: values.field(name, value) for name, value in stated.items()}
            self.rows.append(Row(Security, {"security": security, **fields}, node))
            if "joined" in fields:
                self.days[fields["joined"]] = node
            known.update((security, fields.get("company", security)))
        if "rates" in given:
            self.rates += _rates(given["rates"], None)
        if "withholding" in given:
            self.rows += _withholding(given["withholding"], None)
        for word in ("weights", "fields"):
            if word in given:
                self._read_day(word, given[word], values.day(given["launch"]), known)

    def read_when(self, when: Node, known: set[str]) -> None:
        """Read the dated entries of `when`. The ids that spin-offs and renames make are added to `known`."""
        entries = list(_entries(when))
        for dated, listed, word, node in entries:
            self.days |= dict.fromkeys(listed, node)
            if word in KINDS:
                for row in _facts(word, node, dated, listed):
                    self.rows.append(row)
                    known.update(row.fields[key] for key in _NEW_IDS if key in row.fields)
        for _, listed, word, node in entries:
            if word not in KINDS:
                for day in listed:
                    self._read_day(word, node, day, known)

    def _read_day(self, word: str, node: Node, day: date, known: Collection[str]) -> None:
        if word == "rates":
            self.rates += _rates(node, day)
        elif word == "withholding":
            self.rows += _withholding(node, day)
        elif word == "fields":
            for field, stated in node.entries().items():
                for security, value in values.by_security(stated, known):
                    row = FieldValue(day, security, field, values.number_or_text(value))
                    self.fields.append((value.place, row))
        elif word == "amend":
            keys = node.entries(("to", "reason", "review"), needed=("to", "reason"))
            node.expand(10_000)
            review = values.flag(keys["review"]) if "review" in keys else None
            self.amendments.append(Amending(day, read_rulebook(keys["to"]), keys["reason"].text(), review))
        else:
            quotes = {"prices": self.prices, "volumes": self.volumes, "weights": self.weights}[word]
            for security, value in values.by_security(node, known):
                quotes.append(Quote(security, day, values.quote(value, zero_allowed=word != "prices"), value))


def _securities(given: dict[str, Node]) -> dict[str, tuple[Node, dict[str, Node]]]:
    """Each security's fields. A later entry refines an earlier one, so one of a range can differ."""
    listing = given["securities"]
    defaults = {name: listing.holding(text) for name, text in _USUAL.items()}
    if "defaults" in given:
        defaults |= given["defaults"].entries(_SECURITY_KEYS)
    securities: dict[str, tuple[Node, dict[str, Node]]] = {}
    for key, node in listing.entries().items():
        listed = values.names(node.holding(key))
        is_price = node.value and not isinstance(node.value, dict)
        stated = {"price": node} if is_price else node.entries(_SECURITY_KEYS)
        columns = {
            name: [value] * len(listed) if name == "universes" else values.dealt(value, len(listed))
            for name, value in stated.items()
        }
        for place, security in enumerate(listed):
            falling = {"price": node.holding(str(len(listed) - place))} if len(listed) > 1 else {}
            _, fields = securities.setdefault(security, (node, falling | defaults))
            fields |= {name: column[place] for name, column in columns.items()}
        if len(securities) > values.MOST_NAMES:
            node.refuse(f"a scenario holds at most {values.MOST_NAMES:,} securities.")
    return securities or listing.refuse("it lists no security. Write one as A: {price: 10}.")


def _entries(when: Node) -> Iterator[tuple[str, list[date], str, Node]]:
    """For each entry: which date field its heading states, the days, the entry's first word, and itself."""
    for heading, block in when.entries().items():
        listed = values.days(block.holding(heading.removeprefix(_ANNOUNCED)))
        dated = "announced" if heading.startswith(_ANNOUNCED) else "effective"
        if not block.value:
            block.refuse("nothing happens under this date. Indent its entries, or take it out.")
        for part in block.items():
            for key, node in part.entries().items():
                word, _, rest = key.partition(" ")
                if word not in _DAY_KEYS:
                    node.unknown(word, _DAY_KEYS)
                if word not in KINDS and (rest or dated == "announced"):
                    node.refuse(f"write `{word}:` alone, under a plain date.")
                node.expand(len(listed))
                yield dated, listed, word, node


def _facts(kind: str, node: Node, dated: str, listed: list[date]) -> Iterator[Row]:
    subject = node.key.partition(" ")[2]
    if not subject and KINDS[kind].SECURITY == "required":
        node.refuse(f"name the security after the kind, as in `{kind} A`.")
    securities = values.names(node.holding([node.holding(subject)])) if subject else [None]
    keys = [name for name in fields_of(KINDS[kind]) if name not in ("security", dated)]
    for terms in node.blocks():
        fields = {name: values.field(name, value) for name, value in terms.entries(keys).items()}
        node.expand(10 * len(securities) * len(listed))
        for security in securities:
            for day in listed:
                yield Row(KINDS[kind], {"security": security, dated: day, **fields}, terms)


def _rates(node: Node, day: date | None) -> Iterator[Quote]:
    for key, rate in node.entries().items():
        node.expand(1)
        pair, _, fixing = key.partition("@")
        codes = [values.field("currency", rate.holding(code)) for code in pair.split("/")]
        if len(set(codes)) != 2 or len(codes) != 2:
            rate.refuse("name two currencies, as in GBP/USD: 1.25, where one pound buys 1.25 dollars.")
        yield Quote(pair_key(codes[0], codes[1], fixing), day, values.quote(rate), rate)


def _withholding(node: Node, day: date | None) -> Iterator[Row]:
    for country, rate in node.entries().items():
        node.expand(10)
        code = values.field("country", rate.holding(country))
        yield Row(Withholding, {"country": code, "withholding": values.number(rate), "effective": day}, rate)
