"""What someone who can write to a ledger's file, and knows its format, can do to it."""

import sqlite3
from collections import Counter
from contextlib import closing
from pathlib import Path

import attrs
import msgspec

from groundrules import Ledger
from groundrules.storage.envelope import Stamp, encode, seal_in
from support.upkeep_support import sql


@attrs.define(eq=False)
class Stored:
    position: int
    stream: str
    version: int
    event: object
    stamp: Stamp

    @property
    def place(self):
        return self.position, self.stream, self.version

    def change(self, **fields):
        self.event = attrs.evolve(self.event, **fields)

    def restamp(self, **fields):
        self.stamp = msgspec.structs.replace(self.stamp, **fields)


class Forger:
    """Change `events`, then `save`: every digest, chain, version and count is made to agree again."""

    def __init__(self, path):
        self.path = path
        with Ledger(path) as ledger:
            store = ledger._model().store
            envelopes = list(map(store.mapper.to_domain_event, store.notifications()))
        self.events = [Stored(n, *e[:2], e.open(), e.stamp) for n, e in enumerate(envelopes, 1)]

    def find(self, kind, stream=None, **fields):
        return [
            stored
            for stored in self.events
            if kind in (None, stored.event.kind)
            and stream in (None, stored.stream)
            and all(getattr(stored.event, name, None) == value for name, value in fields.items())
        ]

    def remove(self, unwanted):
        self.events = [stored for stored in self.events if stored not in unwanted]

    def save(self):
        sizes, seen = Counter(stored.stamp.microseconds for stored in self.events), Counter()
        heads, rows = {}, []
        for position, stored in enumerate(self.events, 1):
            version, previous = heads.get(stored.stream, (0, b""))
            seen[time := stored.stamp.microseconds] += 1
            topic, body = (encoded := encode(stored.event)).topic, encoded.body
            stored.restamp(previous=previous, part=seen[time], parts=sizes[time], body=msgspec.Raw(body))
            envelope = seal_in(stored.stream, version + 1, topic, stored.stamp)
            heads[stored.stream] = version + 1, envelope.digest
            stored.position, stored.version = position, version + 1
            rows.append((*envelope[:3], envelope.state))
        sql(self.path, "delete from stored_events")
        with closing(sqlite3.connect(self.path)) as connection, connection:
            connection.executemany("insert into stored_events values (?, ?, ?, ?)", rows)
        Path(f"{self.path}.read").unlink(missing_ok=True)
