"""Closes and exchange rates as they were recorded, after every correction."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import Floats, Numbers
from groundrules.domain.events.packing import unpack, unpack_whole
from groundrules.domain.events.recorded import PricesRecorded
from ..read_model.as_known import KnownLedger
from ..read_model.directory import Directory
from ..read_model.securities import securities_meant, ticker_list
from ..results.rows import Rows


@attrs.frozen
class Close:
    """One closing price, as it stands after every correction."""

    date: date
    security: str | None
    """None if the security has a close under a newer ticker that day, so that this one does not count."""
    ticker: str
    """What it was recorded under, which after a rename is not the security's id."""
    price: float
    volume: float | None
    position: int
    """Of the event that recorded it."""


@attrs.frozen
class Rate:
    """One exchange rate, as it stands after every correction."""

    date: date
    pair: str
    rate: float
    position: int


class _DayOfCloses(NamedTuple):
    """One date's closes, in columns. `tickers` are places in the ledger's list of tickers."""

    day: date
    tickers: Numbers
    prices: Floats
    volumes: Floats
    positions: Numbers


def closes(
    known: KnownLedger,
    securities: Sequence[str] = (),
    start: date | None = None,
    end: date | None = None,
    *,
    offset: int = 0,
    limit: int | None = None,
) -> tuple[Rows[Close], int]:
    """One page of the closes of these securities, or of all, by date and ticker; and how many there are."""
    directory, listed = known.directory, ticker_list(known)
    asked = {security for text in securities for security in securities_meant(known, text, start, end)}
    tickers = {ticker for security in asked for ticker in directory.tickers_of(security)}
    wanted = np.array([ticker in tickers for ticker in listed], bool) if securities else None
    rows, total = Rows(Close), 0
    for day, numbers, prices, volumes, positions in _days_of_closes(known, start, end, wanted):
        first, room = max(offset - total, 0), len(numbers) if limit is None else limit - len(rows)
        if not securities and (not room or first >= len(numbers)):
            # The day is not on this page, so it only has to be counted.
            total += len(numbers)
            continue
        places = {listed[number]: place for place, number in enumerate(numbers.tolist())}
        owners = _owners(directory, places.keys(), index_days.on_or_after(day))
        shown = sorted(ticker for ticker in places if not securities or owners[ticker] in asked)
        total += len(shown)
        for ticker in shown[first : first + room]:
            volume = volumes.item(place := places[ticker])
            figures = prices.item(place), None if np.isnan(volume) else volume, positions.item(place)
            rows.append(Close(day, owners[ticker], ticker, *figures))
    return rows, total


def _owners(directory: Directory, quoted: Collection[str], day: date) -> dict[str, str | None]:
    """The security that each of a day's closes counts for. A ticker that is nobody's stands for itself."""
    owners: dict[str, str | None] = {}
    for ticker in quoted:
        security = directory.owner_of_closes(ticker, day) or ticker
        newest = next(each for each in directory.tickers_counted(security, day) if each in quoted)
        owners[ticker] = security if newest == ticker else None
    return owners


def _days_of_closes(
    known: KnownLedger, start: date | None, end: date | None, wanted: np.ndarray | None
) -> Iterator[_DayOfCloses]:
    recordings = defaultdict(list)
    for day, *place in known.query(
        "select date, stream, version, position from events where kind = 'prices' and position <= :known "
        "and date between :start and :end order by date, position desc",
        start=str(start or date.min),
        end=str(end or date.max),
    ):
        recordings[day].append(place)
    for day, places in recordings.items():
        parts = []
        for stream, version, position in places:
            event = known.store.read(stream, gt=version - 1, lte=version)[0].open()
            assert isinstance(event, PricesRecorded)
            numbers = unpack_whole(event.tickers)
            volumes = np.full(len(numbers), np.nan) if event.volumes is None else unpack(event.volumes)
            columns = numbers, unpack(event.prices), volumes, np.full(len(numbers), position)
            chosen = slice(None) if wanted is None else wanted[numbers].nonzero()[0]
            parts.append([column[chosen] for column in columns])
        numbers, prices, volumes, positions = map(np.concatenate, zip(*parts, strict=True))
        # The latest recording is first, and a price of NaN withdraws the close.
        latest = np.unique(numbers, return_index=True)[1]
        kept = latest[~np.isnan(prices[latest])]
        yield _DayOfCloses(
            date.fromisoformat(day), numbers[kept], prices[kept], volumes[kept], positions[kept]
        )


def rates_of(known: KnownLedger, pair_or_currency: str, start: date, end: date) -> Rows[Rate]:
    """The rates of a pair. For a currency, those of the pair that has quoted it most often in the period."""
    by_pair: dict[str, list[Rate]] = defaultdict(list)
    for day, pair, rate, position in known.query(
        "select date, pair, rate, max(position) from rates where position <= :known and instr(pair, :name) "
        "and date between :start and :end group by pair, date order by date",
        name=pair_or_currency,
        start=str(start),
        end=str(end),
    ):
        if rate is not None:
            by_pair[pair].append(Rate(date.fromisoformat(day), pair, rate, position))
    most_quoted = max(by_pair, key=lambda pair: len(by_pair[pair]), default="")
    return Rows(Rate, by_pair[most_quoted])
