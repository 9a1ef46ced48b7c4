"""The catalogue of snapshots, from which a run or a check resumes instead of starting from the first day.

A snapshot is the state of some work at one close. It is no part of the record: one that is damaged, out of
date or from another version is passed over, and the work is done again.
"""

from __future__ import annotations

import zlib
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from hashlib import sha256
from itertools import takewhile
from threading import Thread
from typing import Any, Generic, Protocol, TypeVar

import attrs
import msgspec
import numpy as np

from groundrules.domain.errors import LedgerError
from groundrules.storage import codec
from groundrules.storage.envelope import DamagedEventError
from groundrules.storage.store import Store

RULES_VERSION = 7
"""Raise this when a rule is corrected or the state changes shape: older snapshots then go unused."""
UNUSABLE = (DamagedEventError, msgspec.MsgspecError, zlib.error)
"""What reading a damaged snapshot raises."""
# A listing's version is its day's ordinal times this, plus its place among the day's. The database then
# keeps them in order of day. It only has to exceed the number of snapshots that one day could get.
_VERSIONS_PER_DAY = 1_000_000
# Enough for the usual case, where one of the last few listings will do, to need one query.
_LISTINGS_PER_PAGE = 16
_StateT = TypeVar("_StateT")


class Listing(Protocol):
    """A short description of a snapshot, so that choosing one does not mean reading them all."""

    @property
    def day(self) -> date:
        """The close at which it was taken."""

    @property
    def entry(self) -> int:
        """The last journal entry that the work had read."""


_ListingT = TypeVar("_ListingT", bound=Listing)


@attrs.frozen
class Catalogue(Generic[_ListingT]):
    """The snapshots of one kind of work in one ledger. Each has a listing, and one or more packed parts."""

    store: Store
    name: str
    """It includes the version of the code, so that another version's snapshots are never found."""
    listing_class: type[_ListingT]

    def save(self, listing: _ListingT, *parts: bytes) -> None:
        """Store a snapshot, unless it is there already or the ledger cannot be written."""
        first = listing.day.toordinal() * _VERSIONS_PER_DAY
        with suppress(LedgerError):
            if listing in takewhile(lambda each: each.day == listing.day, self.listings(listing.day)):
                return
            latest = next(self.store.read_snapshots(self.name, lte=first + _VERSIONS_PER_DAY - 1), None)
            version = max(first, latest.originator_version + 1 if latest else 0)
            rows = [
                (self._name_of(listing), number, "part.1", msgspec.msgpack.encode(part))
                for number, part in enumerate(parts, 1)
            ]
            self.store.save_snapshots([*rows, (self.name, version, "listing.1", codec.to_msgpack(listing))])

    def listings(self, by: date = date.max) -> Iterator[_ListingT]:
        """The listings up to a day, the latest first."""
        last, read = (by.toordinal() + 1) * _VERSIONS_PER_DAY - 1, codec.msgpack_reader(self.listing_class)
        with suppress(*UNUSABLE):
            while page := list(self.store.read_snapshots(self.name, lte=last, limit=_LISTINGS_PER_PAGE)):
                yield from (read(envelope.stamp.body) for envelope in page)
                last = page[-1].originator_version - 1

    def part(self, listing: _ListingT, number: int = 1) -> bytes | None:
        """One part of a snapshot, still packed. None if it is missing or damaged."""
        with suppress(*UNUSABLE):
            for envelope in self.store.read_snapshots(self._name_of(listing), lte=number):
                if envelope.originator_version == number:
                    return msgspec.msgpack.decode(envelope.stamp.body, type=bytes)
        return None

    def read(self, listing: _ListingT, kind: type[_StateT], number: int = 1) -> _StateT | None:
        """One part of a snapshot, unpacked. None if it is missing or damaged."""
        with suppress(*UNUSABLE):
            return unpack(self.part(listing, number) or b"", kind)
        return None

    def _name_of(self, listing: _ListingT) -> str:
        return f"{self.name}/{fingerprint(listing)}"


def fingerprint(value: object) -> str:
    """A short text that stands for a value, and differs for any other."""
    return sha256(codec.to_json(value)).hexdigest()[:24]


def pack(state: object) -> bytes:
    """A value that may hold numpy columns, as compressed bytes."""
    return _compressed(_encoded(state))


class Packing:
    """`pack` of a large value as it stands now, compressed on another core while the days go on."""

    def __init__(self, state: object) -> None:
        content, self._done = _encoded(state), list[bytes]()
        self._thread = Thread(target=lambda: self._done.append(_compressed(content)))
        self._thread.start()

    def __bytes__(self) -> bytes:
        self._thread.join()
        return self._done[0]


def unpack(packed: bytes, kind: type[_StateT]) -> _StateT:
    """The value that `pack` was given. Damaged bytes raise one of `UNUSABLE`."""
    return msgspec.msgpack.decode(zlib.decompress(packed), type=kind, dec_hook=_decode_column)


def _encoded(state: object) -> bytes:
    return msgspec.msgpack.encode(state, enc_hook=_encode_column)


def _compressed(content: bytes) -> bytes:
    # Only the runs of zeros are worth compressing, and looking for nothing else is far quicker.
    compressor = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return compressor.compress(content) + compressor.flush()


def _encode_column(cells: Any) -> Any:
    if not isinstance(cells, np.ndarray):
        return codec.encode_other(cells)
    return cells.dtype.str, np.ascontiguousarray(cells).view(np.uint8).data


def _decode_column(kind: Any, stored: Any) -> Any:
    if isinstance(stored, str):
        return codec.decode_other(kind, stored)
    return np.frombuffer(stored[1], dtype=stored[0]).copy()
