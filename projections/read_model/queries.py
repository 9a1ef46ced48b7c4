"""Named questions about the facts, rates and events on record, for the layers above."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date
from typing import NamedTuple

from groundrules.domain.events.decisions import Warned
from groundrules.domain.events.recorded import IndexLaunched
from groundrules.domain.facts import Fact
from .as_known import STANDS, KnownLedger, fact_from_row
from .schema import PENDING


def among(name: str) -> str:
    """The SQL test for being in the JSON list that the parameter `name` holds."""
    return f"in (select value from json_each(:{name}))"


def _facts(known: KnownLedger, condition: str, **values: str | None) -> list[Fact]:
    return [fact for _, fact in known.facts(condition, **values)]


def facts_with_ids(known: KnownLedger, ids: Collection[str]) -> dict[str, Fact]:
    """The facts that stand under these ids."""
    return {fact.id: fact for fact in _facts(known, f"id {among('ids')}", ids=json.dumps(list(ids)))}


def fact_with_id(known: KnownLedger, fact_id: str) -> Fact | None:
    """The fact that stands under this id, if any."""
    return facts_with_ids(known, [fact_id]).get(fact_id)


def was_ever_recorded(known: KnownLedger, fact_id: str) -> bool:
    """Whether a fact has had this id, even one that no longer stands."""
    return bool(known.one("select 1 from facts where id = :id and position <= :known", id=fact_id))


def has_facts(known: KnownLedger) -> bool:
    """Whether any fact was ever recorded."""
    return bool(known.one("select 1 from facts where position <= :known"))


def ids_standing(known: KnownLedger, ids: Collection[str]) -> set[str]:
    """Those of these ids under which a fact stands."""
    rows = known.query(
        f"select id from facts where id {among('ids')} and {STANDS}", ids=json.dumps(list(ids))
    )
    return {fact_id for (fact_id,) in rows}


def positions_of(known: KnownLedger, ids: Collection[str]) -> list[int]:
    """Where facts with these ids were ever recorded, in order."""
    query = f"select position from facts where id {among('ids')} and position <= :known order by 1"
    return [position for (position,) in known.query(query, ids=json.dumps(list(ids)))]


def facts_naming(known: KnownLedger, names: Collection[str]) -> list[tuple[int, Fact]]:
    """The facts stored with any of these very names, with their positions. See `securities.facts_of` too."""
    if not names:
        return []
    condition = f"security {among('names')} or counterparty {among('names')} or kind = 'weights'"
    found, wanted = known.facts(condition, names=json.dumps(list(names))), set(names)
    return [(position, fact) for position, fact in found if not wanted.isdisjoint(fact.securities)]


class FactVersion(NamedTuple):
    """A fact as it was once recorded, and whether it still stands."""

    fact: Fact
    stands: bool


def likeness(fact: Fact) -> tuple[str, str, str]:
    """What facts that are alike share: their kind, security and index day."""
    return fact.kind, fact.security, str(fact.day)


def versions_alike(known: KnownLedger, facts: Collection[Fact]) -> dict[tuple[str, ...], list[FactVersion]]:
    """By `likeness`, every fact ever recorded that is like one of these."""
    wanted, versions = set(map(likeness, facts)), defaultdict(list)
    for *key, fields, stands in known.query(
        f"select kind, coalesce(security, ''), date, fields, {STANDS} from facts "
        f"where date {among('days')} and position <= :known order by position",
        days=json.dumps(list({day for _, _, day in wanted})),
    ):
        if tuple(key) in wanted:
            versions[tuple(key)].append(FactVersion(fact_from_row(key[0], fields), bool(stands)))
    return versions


def days_priced_after(known: KnownLedger, position: int) -> list[date]:
    """The dates whose closes were recorded or changed after a position."""
    query = "select distinct date from events where position > :at and position <= :known and kind = 'prices'"
    return sorted(date.fromisoformat(day) for (day,) in known.query(query, at=position))


def recent_fact_ids(known: KnownLedger) -> list[str]:
    """The ids of the latest facts, from which to guess what a mistyped id meant."""
    rows = known.query(f"select id from facts where {STANDS} order by position desc limit 20000")
    return [fact_id for (fact_id,) in rows]


def facts_about(known: KnownLedger, security: str | None) -> list[Fact]:
    """The facts whose subject is this security; for None, those that name none."""
    return _facts(known, "security is :name", name=security or None)


def facts_between(known: KnownLedger, first: date, last: date) -> list[Fact]:
    """The facts that stand for the index days from `first` to `last`."""
    return _facts(known, "date between :first and :last", first=str(first), last=str(last))


def pending_actions(known: KnownLedger) -> list[Fact]:
    """The actions that feeds have announced and not yet confirmed."""
    return _facts(known, "role = :role", role=PENDING)


def first_mention(
    known: KnownLedger, securities: Collection[str], companies: Collection[str], lines: Collection[str]
) -> date | None:
    """The first day of a fact that names one of these securities or companies, or reclassifies a line."""
    (first,) = known.one(
        f"select min(date) from (select date from facts where security {among('ids')} and {STANDS} "
        "union all select date from facts indexed by facts_with_counterparty "
        f"where counterparty is not null and {STANDS} and (counterparty {among('ids')} "
        f"or json_extract(fields, '$.company') {among('companies')}) "
        f"union all select date from facts where security {among('lines')} "
        f"and kind = 'reclassification' and {STANDS})",
        ids=json.dumps(list(securities)),
        companies=json.dumps(list(companies)),
        lines=json.dumps(list(lines)),
    )
    return date.fromisoformat(first) if first else None


def rates_on(known: KnownLedger, day: date, pairs: Collection[str]) -> dict[str, float]:
    """The rates that stand for these pairs on one date, by pair in order."""
    rows = known.query(
        f"select pair, rate, max(position) from rates where date = :day and pair {among('pairs')} "
        "and position <= :known group by pair order by pair",
        day=str(day),
        pairs=json.dumps(list(pairs)),
    )
    return {pair: rate for pair, rate, _ in rows if rate is not None}


def warnings_in_doubt(
    known: KnownLedger, kinds: Collection[str], first: date
) -> Iterator[tuple[str, Warned]]:
    """The warnings of each day from `first` that was published despite a finding of these kinds."""
    days = known.query(
        "select distinct family, date from doubts where date >= :first "
        f"and kind {among('kinds')} and {STANDS} order by date",
        first=str(first),
        kinds=json.dumps(list(kinds)),
    )
    for family, text in days:
        day = date.fromisoformat(text)
        yield from ((family, each) for each in known.decisions(family, day, day) if isinstance(each, Warned))


def launch_of(known: KnownLedger, family: str) -> IndexLaunched | None:
    """One launch that stands, found without reading the others."""
    query = f"select position from rulebooks where family = :family and cause = 'launch' and {STANDS}"
    launch = (row := known.one(query, family=family)) and known.envelope_at(row[0]).open()
    return launch if isinstance(launch, IndexLaunched) else None


def first_event_of(known: KnownLedger, places: Collection[tuple[str, int]]) -> tuple[int, str, int]:
    """The position, stream and version of the earliest of some events, each given by stream and version."""
    rows = known.model.connection.execute("select position, stream, version from events order by 1")
    return next(
        (position, stream, version) for position, stream, version in rows if (stream, version) in places
    )


def levels_published(known: KnownLedger) -> int:
    """How many closing levels were ever published, superseded ones included."""
    return int(known.one("select count(*) from levels where position <= :known")[0])


def last_versions(known: KnownLedger, prefix: str) -> list[tuple[str, int]]:
    """Each stream whose name starts with the prefix, with its last version."""
    query = (
        "select stream, max(version) from events where stream glob :glob and position <= :known group by 1"
    )
    return known.query(query, glob=f"{prefix}*")
