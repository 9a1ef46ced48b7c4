"""The facts and rates that give the checks their bearings."""

import json
from collections.abc import Iterable
from datetime import date

from groundrules.domain.facts import Fact
from ..read_model.as_known import STANDS, KnownLedger
from ..read_model.schema import STATUS_KINDS

_LATEST_RATES = """
    with recursive pairs(pair) as (
        select min(pair) from rates
        union all
        select (select min(pair) from rates where pair > pairs.pair)
        from pairs where pair is not null
    )
    select rates.date, rates.pair, rates.rate from pairs join rates on rates.rowid = (
        select rowid from rates where pair = pairs.pair and date < :day and rate is not null
        order by date desc, position desc limit 1
    )
"""


def fact_days(known: KnownLedger, after: date = date.min, last: date = date.max) -> set[date]:
    sql = f"select distinct date from facts where date > :after and date <= :last and {STANDS}"
    return {date.fromisoformat(day) for (day,) in known.query(sql, after=str(after), last=str(last))}


def facts_but_dividends(known: KnownLedger, securities: Iterable[str]) -> list[tuple[int, Fact]]:
    condition = "security in (select value from json_each(:ids)) and kind != 'dividend'"
    return known.facts(condition, ids=json.dumps(sorted(securities)))


def status_facts(known: KnownLedger, before: date) -> list[tuple[int, Fact]]:
    return known.facts(f"kind in {STATUS_KINDS} and date < :day", day=str(before))


def splits(known: KnownLedger, first: date, last: date) -> list[tuple[int, Fact]]:
    return known.facts("kind in ('split', 'bonus') and date between :a and :z", a=str(first), z=str(last))


def latest_rates(known: KnownLedger, before: date = date.max) -> list[tuple[date, str, float]]:
    rows = known.query(_LATEST_RATES, day=str(before))
    return sorted((date.fromisoformat(dated), pair, rate) for dated, pair, rate in rows)
