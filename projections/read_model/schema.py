"""The read model's tables.

A row is true from the ledger `position` of its event until `superseded_at`, the position of the
correction or restatement that replaced it. The `current_` views show the rows that stand.
"""

from __future__ import annotations

import sqlite3
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlite_utils import Database

VERSION = 13

_CHANGING = {"position": int, "superseded_at": int}
TABLES: dict[str, dict[str, type]] = {
    "progress": {"version": int, "notification": int, "position": int, "digest": str},
    "commits": {
        "position": int, "first_position": int, "microseconds": int, "recorded_at": str, "recorded_by": str,
    },
    "events": {
        "stream": str, "version": int, "kind": str, "date": str, "index_id": str, "security": str,
        "detail": str, **_CHANGING,
    },
    "entries": {
        "entry": int, "command": str, "summary": str, "reason": str, "sources": str, "affects_from": str,
        "cancels": str, "undoes": int, "first_position": int, "position": int,
    },
    "securities": {"security": str, "name": str, "company": str, "fields": str, **_CHANGING},
    "facts": {
        "id": str, "kind": str, "date": str, "security": str, "counterparty": str, "name": str, "fields": str,
        "role": str, **_CHANGING,
    },
    "notices": {"id": str, "security": str, "entry": int, "fields": str, "position": int},
    "rates": {"date": str, "pair": str, "rate": float, "position": int},
    "rulebooks": {"family": str, "date": str, "rulebook": str, "cause": str, "text": str, **_CHANGING},
    "indices": {"family": str, "date": str, "index_id": str, "name": str, "currency": str, **_CHANGING},
    "index_names": {"family": str, "date": str, "index_id": str, "name": str, **_CHANGING},
    "phases": {
        "family": str, "date": str, "phase": str, "first_version": int, "last_version": int, "entry": int,
        **_CHANGING,
    },
    "levels": {
        "family": str, "date": str, "index_id": str, "level": float, "total_return": float,
        "net_return": float, "divisor": float, "constituents": int, **_CHANGING,
    },
    "changes": {
        "family": str, "date": str, "index_id": str, "security": str, "change": str, "rule": str,
        "cause": str, "price": float, "shares": int, "investability": float, "capping": float,
        "divisor_before": float, "divisor_after": float, **_CHANGING,
    },
    "corrections": {
        "family": str, "date": str, "index_id": str, "level": float, "total_return": float,
        "net_return": float, "reason": str, **_CHANGING,
    },
    "doubts": {
        "family": str, "date": str, "index_id": str, "id": str, "kind": str, "security": str, "cause": str,
        "impact_bp": float, "outcome": str, "reason": str, **_CHANGING,
    },
    "beats": {"family": str, "date": str, "time": str, "levels": str, "version": int, "position": int},
}  # fmt: skip

_KEYED_BY_POSITION = ("commits", "entries", "events", "securities", "facts")
_INDEXES = {
    "commits": [["microseconds"]],
    "entries": [["entry"]],
    "securities": [["security"]],
    "facts": [["id"], ["security"], ["date"]],
    "notices": [["id"], ["security"]],
    "rates": [["pair", "date"]],
    "rulebooks": [["family"]],
    "indices": [["index_id"], ["family"]],
    "phases": [["family", "date"]],
    "levels": [["index_id", "date"]],
    "changes": [["index_id", "date"]],
    "corrections": [["index_id", "date"]],
    "doubts": [["index_id", "date"]],
    "beats": [["family", "date", "time"]],
}
STATUS, PENDING = "status", "pending"
"""A fact's `role`, by which it is looked up: it decides if or how a line trades, or it is not confirmed."""
# Few rows have these, so a partial index costs a recording almost nothing.
_SPARSE_COLUMNS = {"facts": ("counterparty", "role"), "entries": ("cancels", "undoes")}
# A beat is one row, since a day has a quarter of a million values. This view spreads them out.
_LIVE_VALUES = (
    "select date, time, json_extract(value, '$[0]') as index_id, json_extract(value, '$[1]') as level, "
    "json_extract(value, '$[2]') as status, position from beats, json_each(levels)"
)


def _scratch_database() -> Database:
    """An empty sqlite-utils database. The library is slow to load, so only a new model loads it.

    It would load pandas too, for types that we never use. That takes half a second, and crashes the
    interpreter under freezegun.
    """
    hidden = sys.modules.setdefault("pandas", None) is None  # type: ignore[arg-type]
    try:
        from sqlite_utils import Database
    finally:
        if hidden:
            sys.modules.pop("pandas", None)
    return Database(memory=True, execute_plugins=False)


def drop_question_indexes(connection: sqlite3.Connection) -> None:
    """Drop the indexes that only questions use, so that a model made for comparing fills faster."""
    for index in ("facts_security", "facts_date", "levels_index_id_date", "changes_index_id_date"):
        connection.execute(f"drop index idx_{index}")


def create(connection: sqlite3.Connection) -> None:
    """Make every table of an empty database."""
    database = _scratch_database()
    for name, columns in TABLES.items():
        table = database.create_table(name, columns, pk="position" if name in _KEYED_BY_POSITION else None)
        for indexed in _INDEXES.get(name, ()):
            table.create_index(indexed)
        for column in _SPARSE_COLUMNS.get(name, ()):
            database.execute(
                f"create index {name}_with_{column} on {name} ({column}) where {column} is not null"
            )
        if "superseded_at" in columns:
            database.create_view(f"current_{name}", f"select * from {name} where superseded_at is null")
    database.execute(
        "create index levels_superseded on levels (index_id, date) where superseded_at is not null"
    )
    database.create_view("live_values", _LIVE_VALUES)
    # Replayed in the caller's transaction, so that a kill cannot leave half a schema.
    for (statement,) in database.execute(
        "select sql from sqlite_master where sql is not null order by rowid"
    ):
        connection.execute(statement)
    database.close()
    connection.execute("insert into progress values (?, 0, 0, '')", (VERSION,))
