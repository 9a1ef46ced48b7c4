"""A folder's manifests: one for each day on which it had a delivery, with the checksum of every file."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path

import attrs

from groundrules.domain.errors import InputError
from groundrules.projections.results.rows import Rows
from ..output.csv_and_json import to_csv


@attrs.frozen
class DeliveredFile:
    file: str
    index: str
    date: date
    status: str
    """`issued`; `restated`; `revised` where later input changed a file; or `withdrawn`, with its day."""
    bytes: int
    sha256: str
    known_at: int
    """The ledger's position, at which `export --known-at` gives the same bytes."""


Manifest = dict[str, DeliveredFile]


def manifest_name(day: date) -> str:
    return f"manifest-{day}.csv"


def manifest_text(files: Iterable[DeliveredFile]) -> bytes:
    rows = Rows(DeliveredFile, sorted(files, key=lambda row: (row.index, row.date, row.file)))
    return to_csv(rows.columns, rows.to_tuples()).encode()


class Manifests:
    """They are read on demand, the latest first, so that an old folder costs no more than a new one."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names = sorted((path.name for path in folder.glob("manifest-????-??-??.csv")), reverse=True)
        self._read: dict[str, Manifest] = {}

    def named(self, name: str) -> Manifest:
        if name not in self._read:
            self._read[name] = _read(self._folder / name) if name in self._names else {}
        return self._read[name]

    def since(self, day: date) -> Iterator[tuple[str, Manifest]]:
        """Those that could list a file of this day or a later one."""
        return ((name, self.named(name)) for name in self._names if name >= manifest_name(day))

    def last_position(self, index: str) -> int | None:
        """The ledger's position when an index was last delivered, if it ever was."""
        for _, manifest in self.since(date.min):
            if positions := [row.known_at for row in manifest.values() if row.index == index]:
                return max(positions)
        return None


def _read(path: Path) -> Manifest:
    try:
        with path.open(encoding="utf-8", newline="") as file:
            rows = list(csv.reader(file))[1:]
        return {
            name: DeliveredFile(
                name, index, date.fromisoformat(day), status, int(size), digest, int(position)
            )
            for name, index, day, status, size, digest, position in rows
        }
    except (ValueError, csv.Error):
        raise InputError(
            f"{path} is not a manifest as groundrules writes them. Move it away, and deliver again."
        ) from None
