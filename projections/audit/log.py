"""The ledger's events, filtered, each with who recorded it and what has become of it."""

from __future__ import annotations

import json
from datetime import UTC, date, datetime, time
from typing import Any

import attrs

from groundrules.domain import facts
from groundrules.domain.errors import InputError, nearest
from groundrules.domain.event import Event, every_event_class
from groundrules.domain.events import feeds
from groundrules.domain.rulebook.groups import family_of
from groundrules.storage.envelope import from_microseconds, to_microseconds
from ..index_state.moments import When, in_utc, parse_when
from ..read_model.as_known import FactVersion, KnownLedger
from ..read_model.journal import entry_numbered
from ..read_model.queries import among
from ..read_model.securities import about, securities_meant, tables_listing, ticker_list
from ..results.answers import LoggedEvent
from ..results.event_words import is_dated
from ..results.rows import Rows
from .log_lines import closes_in_words, event_in_words
from .provenance import events_at, replaced_values

_LARGEST_POSITION = 2**62
# These are large, and the read model already says all that a line of the log has room for.
_NOT_OPENED = {
    "holdings_stated": "every holding, stated in full",
    "prices": None,
    "ticks": None,
    "ticks_stated": None,
}
# A day of real time has some 20,000 of these, which would bury everything else.
_ONLY_IF_ASKED = "e.kind not in ('ticks', 'ticks_stated', 'values_published')"
_ROWS = """
select e.position, c.microseconds, c.recorded_by, e.kind, e.date, e.index_id, e.security, e.detail,
    coalesce(e.superseded_at, f.superseded_at, s.superseded_at), e.stream, e.version
from events e
cross join commits c on c.position = (select min(position) from commits where position >= e.position)
left join facts f on f.position = e.position
left join securities s on s.position = e.position
where e.position <= :last and {conditions}
order by e.position desc limit :limit
"""


@attrs.frozen
class Filter:
    """Which events to list. The fields are the arguments of `Ledger.log`."""

    index: str | None = None
    security: str | None = None
    kind: str | None = None
    by: str | None = None
    start: date | None = None
    end: date | None = None
    recorded_from: When | None = None
    before: int | None = None
    entry: int | None = None


def log(known: KnownLedger, wanted: Filter, limit: int | None = None) -> Rows[LoggedEvent]:
    """The events that pass a filter, oldest first. `limit` keeps only the latest."""
    if limit is not None and limit < 1:
        raise InputError(f"The limit must be 1 or more, not {limit}.")
    kind = None if wanted.kind is None else _kind(wanted.kind)
    named = (
        [] if wanted.security is None else securities_meant(known, wanted.security, wanted.start, wanted.end)
    )
    # Which closes name a security is known only once they are opened.
    by_price = bool(named) and kind == "prices"
    conditions, values = _conditions(known, attrs.evolve(wanted, kind=kind))
    tables = tables_listing(known, named) if named and not by_price else []
    if named and not by_price:
        condition, more = _about(known, named, tables)
        conditions.append(condition)
        values |= more
    replaced = replaced_values(tables)
    rows = known.query(
        _ROWS.format(conditions=" and ".join(conditions)),
        last=known.position if wanted.before is None else max(0, min(known.position, wanted.before - 1)),
        limit=-1 if limit is None or by_price else min(limit, _LARGEST_POSITION),
        **values,
    )
    indices = json.loads(values.get("indices", "[]"))
    numbered = ticker_list(known) if by_price else []
    opened = dict(events_at(known, (row[-2:] for row in rows if by_price or row[3] not in _NOT_OPENED)))
    events = []
    for position, microseconds, by, its_kind, day, index, security, detail, superseded, *place in rows:
        if (event := opened.get(tuple(place))) is None:
            content = _NOT_OPENED.get(its_kind) or detail or ""
        elif by_price:
            content = closes_in_words(event, numbered, named, known.directory)
        else:
            content = event_in_words(event, indices, named, known.directory)
        if isinstance(event, facts.Fact):
            security = security and (known.directory.subject_of(event, security) or security)
            day = day if is_dated(event) else None
        elif isinstance(event, feeds.NoticeRecorded) and security:
            security = known.directory.subject(security, event.effective or date.max) or security
        if isinstance(event, facts.FieldValues) and named and not superseded:
            # It is superseded once each of the values that are shown has been corrected.
            later = [replaced.get((position, name)) for name, _ in event.values if name in named]
            superseded = None if None in later else max(filter(None, later))
        ids = {"prices": f"prices:{day}", "rates": f"rates:{day}", "launch": f"launch:{index}"}
        id_ = f"entry {place[1]}" if its_kind == "entry" else ids.get(its_kind, _id(event))
        if content or not by_price:
            ended = superseded if (superseded or 0) <= known.position else None
            when, dated = from_microseconds(microseconds), date.fromisoformat(day) if day else None
            events.append(
                LoggedEvent(position, when, by, its_kind, id_, dated, index, security, content, ended)
            )
    return Rows(LoggedEvent, reversed(events[:limit]))


def _kind(text: str) -> str:
    kinds = sorted({topic.rpartition(".")[0] for topic in every_event_class()})
    kind = text.lower().replace("-", "_")
    if kind not in kinds:
        raise InputError(
            f"No event is of the kind {text}.{nearest(kind, kinds)} The kinds: {', '.join(kinds)}."
        )
    return kind


def _conditions(known: KnownLedger, wanted: Filter) -> tuple[list[str], dict[str, Any]]:
    """The SQL conditions that a filter stands for, but for its security, and their values."""
    indices = None if wanted.index is None else [family_of(wanted.index), *known.expand([wanted.index])]
    entry = None if wanted.entry is None else entry_numbered(known, wanted.entry)
    tests: dict[str, tuple[str, Any]] = {
        "indices": (f"e.index_id {among('indices')}", indices and json.dumps(indices)),
        "kind": ("e.kind = :kind", wanted.kind),
        "by": ("c.recorded_by = :by", wanted.by),
        "start": ("e.date >= :start", wanted.start and str(wanted.start)),
        "end": ("e.date <= :end", wanted.end and str(wanted.end)),
        "first": ("e.position >= :first", entry and entry.first_position),
        "final": ("e.position <= :final", entry and entry.position),
        "since": ("c.microseconds >= :since", _microseconds(wanted.recorded_from)),
    }
    used = {name: test for name, test in tests.items() if test[1] is not None}
    conditions, values = [sql for sql, _ in used.values()], {name: value for name, (_, value) in used.items()}
    if wanted.kind is None:
        conditions.append(_ONLY_IF_ASKED)
    if indices and indices[0] in known.indices and indices[0] not in indices[1:]:
        # A group's index shares its family's days and reviews, but not the whole index's adjustments.
        conditions.append(
            "(e.index_id != :family or e.kind not in ('constituent_added', 'constituent_removed', "
            "'holdings_adjusted', 'weights_renewed', 'index_started', 'warned'))"
        )
        values["family"] = indices[0]
    return conditions, values


def _about(
    known: KnownLedger, securities: list[str], tables: list[FactVersion]
) -> tuple[str, dict[str, str]]:
    """The SQL condition for the events about some securities, and its values. `tables` list them."""
    of_facts, values = about(known, securities)
    positions = [at for each in tables for at in (each.position, each.withdrawn_at) if at]
    # Facts, their withdrawals and notices keep the name that was given. Every other event has the id.
    condition = (
        f"(e.position in (select position from facts where {of_facts} "
        f"union select superseded_at from facts where {of_facts} "
        f"union select position from notices where id in (select id from facts where {of_facts}) "
        f"or (security {among('ids')} and not exists (select 1 from facts where id = notices.id)) "
        f"union select position from changes where security {among('ids')} "
        f"union select position from doubts where security {among('ids')} "
        "union select value from json_each(:positions)) "
        f"or (e.security {among('ids')} and f.position is null and e.kind not in ('withdrawal', 'notice')))"
    )
    return condition, values | {"ids": json.dumps(securities), "positions": json.dumps(positions)}


def _microseconds(when: When | None) -> int | None:
    if when is None:
        return None
    moment = parse_when(when)
    return to_microseconds(
        in_utc(moment) if isinstance(moment, datetime) else datetime.combine(moment, time(), UTC)
    )


def _id(event: Event | None) -> str | None:
    ids = (getattr(event, name, None) for name in ("id", "cause", "review", "finding"))
    return next(filter(None, ids), None)
