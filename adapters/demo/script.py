"""The demo's story: a year of history with a rename, a restatement, and a last day that one close holds."""

from __future__ import annotations

from datetime import date

import attrs
import numpy as np

from groundrules.application.checks.acknowledge import acknowledge
from groundrules.application.checks.evidence.calendars import calendars_of
from groundrules.application.journal.batch import Batch
from groundrules.application.lifecycle.launch import launch
from groundrules.application.publishing.results import RunResult
from groundrules.application.publishing.run import Progress, run
from groundrules.application.recording.draft import RecordOptions
from groundrules.application.recording.record import record
from groundrules.domain import index_days
from groundrules.domain.events.recorded import IndexLaunched
from groundrules.projections.index_state.show import show
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from ..files.readers.batch import read_rows
from ..rulebooks.built_ins import built_in, built_in_names
from ..rulebooks.loading import load_rulebook, rulebook_from
from .market import InventedMarket, Row, invent

_AUTHOR = "demo"
# The default seed has no finding but its large entrants. Another may draw a move that looks like a slip.
_DESPITE = "The history is invented, so its prices are right as they are"
_FIRST_DAY = date(2024, 1, 2)
# The March reviews are announced by then, and take effect within the five days of a forecast.
TODAY = date(2025, 3, 19)
_LAST_ANNOUNCED = date(2025, 4, 2)
_LATE_DAY = date(2025, 3, 6)
_RENAME_DAY = date(2024, 10, 1)
_NEW_TICKER, _NEW_NAME = "NOVA", "Nova Holdings"
_EQUAL_WEIGHTS = {
    "extends": "global-100",
    "id": "equal-100",
    "name": "Global 100 Equal Weight",
    "weighting": {"policy": "equal"},
}


def fill(model: ReadModel, seed: int, progress: Progress | None = None) -> None:
    """Tell the whole story in an empty ledger."""
    market, yesterday = _market(seed), index_days.shift(TODAY, -1)
    late = _special_dividend(market)
    market = _with_a_rename(market)
    _record(model, market.between(_FIRST_DAY, yesterday).batch("history.xlsx"))
    for rulebook in (*map(load_rulebook, built_in_names()), rulebook_from(_EQUAL_WEIGHTS, "the demo")):
        launched = IndexLaunched(
            family=rulebook.id, day=_FIRST_DAY, rulebook=rulebook, currency=rulebook.currency
        )
        launch(model, launched, [], by=_AUTHOR, despite=_DESPITE)
    _accept_large_entrants(model, run(model, by=_AUTHOR, despite=_DESPITE, progress=progress))

    _record(model, Batch(facts=read_rows([late]).facts, sources=["late-notice.csv"]))
    reason = f"The notice of {late['security']}'s special dividend came late"
    run(model, by=_AUTHOR, restate=reason, despite=_DESPITE)

    _mistype_a_close(market, KnownLedger(model))
    today = attrs.evolve(market.between(TODAY, TODAY), securities=[], events=[], withholding=[])
    _record(model, today.batch(f"closes-{TODAY}.csv"))


def _accept_large_entrants(model: ReadModel, published: RunResult) -> None:
    """A company that joins a capped index between reviews may be above the limit. The desk allows it.

    It does so after the run: before it, finding them and acknowledging them would each replay the year.
    """
    findings = filter(None, (hold.finding for hold in published.doubts))
    if ids := [finding.id for finding in findings if finding.kind == "entrant-above-limit"]:
        acknowledge(model, ids, "The next review will cap it", by=_AUTHOR)


def _record(model: ReadModel, batch: Batch) -> None:
    record(model, batch, RecordOptions(built_in=built_in), by=_AUTHOR)


def _market(seed: int) -> InventedMarket:
    """It runs past today, so that there are facts to come, announced a week ago."""

    def is_shut(line: Row, day: date) -> bool:
        return calendars_of(line["country"], line["currency"])[0].holiday(day) is not None

    days = len(list(index_days.index_days(_FIRST_DAY, _LAST_ANNOUNCED)))
    market = invent(seed=seed, companies=1200, days=days, start=_FIRST_DAY, pace=2, is_shut=is_shut)
    for event in market.events:
        if event["effective"] >= TODAY:
            event["announced"] = index_days.shift(TODAY, -5)
    return market


def _quiet_lines(market: InventedMarket) -> list[str]:
    """The dollar lines that trade throughout, with nothing but routine facts since the late day."""
    busy = {
        event.get(role)
        for event in market.events
        for role in ("security", "acquirer")
        if event["effective"] >= _LATE_DAY and event["kind"] not in ("dividend", "share_change")
    }
    trading = {ticker for ticker, closes in zip(market.tickers, market.prices, strict=True) if closes[-1] > 0}
    dollars = (row for row in market.securities if row["currency"] == "USD" and row["universes"] != "none")
    return [row["security"] for row in dollars if row["security"] in trading - busy]


def _special_dividend(market: InventedMarket) -> Row:
    """The largest quiet line pays out 3%. Its closes fall with that, and the fact is returned."""
    security, day = _quiet_lines(market)[0], market.days.index(_LATE_DAY)
    closes = market.prices[market.tickers.index(security)]
    amount = round(closes.item(day - 1) * 0.03, 2)
    closes[day:] = np.round(closes[day:] * 0.97, 4)
    return {
        "id": "LATE-1",
        "kind": "special_dividend",
        "security": security,
        "effective": _LATE_DAY,
        "amount": amount,
    }


def _with_a_rename(market: InventedMarket) -> InventedMarket:
    """The market with a large line renamed. Its later closes and facts come under its new ticker."""
    security, day = _quiet_lines(market)[1], market.days.index(_RENAME_DAY)
    line = market.tickers.index(security)
    prices, volumes = (np.vstack([table, table[line]]) for table in (market.prices, market.volumes))
    prices[line, day:] = prices[-1, :day] = np.nan
    events = [
        event | {"security": _NEW_TICKER}
        if event["security"] == security and event["effective"] > _RENAME_DAY
        else event
        for event in market.events
    ]
    rename = {"id": "RENAME-1", "kind": "rename", "security": security, "effective": _RENAME_DAY}
    return attrs.evolve(
        market,
        events=[*events, rename | {"ticker": _NEW_TICKER, "name": _NEW_NAME}],
        tickers=[*market.tickers, _NEW_TICKER],
        prices=prices,
        volumes=volumes,
    )


def _mistype_a_close(market: InventedMarket, known: KnownLedger) -> None:
    """Give a close in cents, for a line that only some indices hold, so that the others are ready."""
    spared = {line.security for index in ("global-100", "bbc-30") for line in show(known, index).constituents}
    candidates = set(_quiet_lines(market)) - spared
    security = next(
        line.security for line in show(known, "cnbc-300").constituents if line.security in candidates
    )
    place = market.tickers.index(security), market.days.index(TODAY)
    market.prices[place] = round(market.prices.item(place) * 100, 2)
