"""A folder's manifests: one for each day on which it had a delivery, with the checksum of every file."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path

import attrs

from groundrules.application.publishing.bulletins import Mark
from groundrules.domain.errors import InputError
from groundrules.domain.rulebook.groups import family_of
from groundrules.projections.results.rows import Rows
from ..output.csv_and_json import to_csv


@attrs.frozen
class DeliveredFile:
    """One row of a manifest."""

    file: str
    index: str
    date: date
    status: str
    """`issued`; `restated`; `revised` where later input changed a file; or `withdrawn`, with its day."""
    bytes: int
    sha256: str
    known_at: int
    """The ledger's position, at which an export gives the same bytes."""
    bulletin: str
    """The mark of the bulletin that this manifest was written for. It stays if the file is replaced later."""


Manifest = dict[str, DeliveredFile]


def manifest_name(day: date) -> str:
    """The file name of a day's manifest."""
    return f"manifest-{day}.csv"


def manifest_text(files: Iterable[DeliveredFile]) -> bytes:
    """A manifest's bytes."""
    rows = Rows(DeliveredFile, sorted(files, key=lambda row: (row.index, row.date, row.file)))
    return to_csv(rows.columns, rows.to_tuples()).encode()


class Manifests:
    """A folder's manifests. They are read on demand, so that an old folder costs no more than a new one."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._names = sorted((path.name for path in folder.glob("manifest-????-??-??.csv")), reverse=True)
        self._read: dict[str, Manifest] = {}

    def named(self, name: str) -> Manifest:
        """The rows of one manifest, by file. One that does not exist has none."""
        if name not in self._read:
            self._read[name] = _read(self._folder / name) if name in self._names else {}
        return self._read[name]

    def since(self, day: date) -> Iterator[tuple[str, Manifest]]:
        """Those that could list a file of this day or a later one, the latest first."""
        return ((name, self.named(name)) for name in self._names if name >= manifest_name(day))

    def latest_of(self, family: str) -> tuple[str, list[DeliveredFile]]:
        """The name of the latest manifest that lists a launch, and its rows about that launch."""
        for name in self._names:
            # A launch that the folder never had would otherwise cost the parsing of every manifest.
            is_named = name in self._read or f",{family}".encode() in (self._folder / name).read_bytes()
            if is_named and (
                rows := [row for row in self.named(name).values() if family_of(row.index) == family]
            ):
                return name, rows
        return "", []


def _read(path: Path) -> Manifest:
    try:
        with path.open(encoding="utf-8", newline="") as file:
            rows = list(csv.reader(file))[1:]
        manifest = Manifest()
        for name, index, day, status, size, digest, position, *marks in rows:
            # A manifest of release 1.1 has no last column, and the position must do for the mark.
            mark, dated = str(Mark.read(marks[0] if marks else position)), date.fromisoformat(day)
            manifest[name] = DeliveredFile(name, index, dated, status, int(size), digest, int(position), mark)
    except (ValueError, csv.Error):
        raise InputError(
            f"{path} is not a manifest as groundrules writes them. Move it away, and deliver again."
        ) from None
    return manifest
