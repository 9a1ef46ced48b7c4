"""`publish --out`: subscribers' files, each put into a folder whole, and then the manifest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from hashlib import sha256
from pathlib import Path

import attrs

from groundrules.application.delivery.bulletin import Bulletin, bulletins
from groundrules.application.delivery.days_due import MOST_NEW_DAYS, approvals_awaited, days_due
from groundrules.application.publishing.results import Hold
from groundrules.domain.errors import InputError
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.wording import counted, listed
from groundrules.projections.audit.corrections import corrections
from groundrules.projections.audit.provenance import launch_position
from groundrules.projections.index_state import history
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.desk import Desk
from groundrules.projections.results.rows import Rows
from .folder import Outbox, check_folder
from .manifests import DeliveredFile, Manifest, Manifests, manifest_name, manifest_text
from .subscribers import notice_texts, tables

__all__ = ["DeliveredFile", "Delivery", "check_folder", "deliver"]


@attrs.define
class Delivery:
    folder: str
    files: Rows[DeliveredFile] = attrs.Factory(lambda: Rows(DeliveredFile))
    manifests: tuple[str, ...] = ()
    warnings: list[str] = attrs.Factory(list)
    holds: list[Hold] = attrs.Factory(list)
    """Those of the launches that got no files."""


def deliver(known: KnownLedger, names: Sequence[str], folder: Path) -> Delivery:
    """Bring a folder up to date for these indices. Doing it again only mends what is missing."""
    result = Delivery(str(folder))
    if indices := [index for name in names for index in _published(known, name)]:
        check_folder(folder)
        try:
            with Outbox(folder) as outbox:
                _Deliverer(known, outbox, result).run(indices)
        except OSError as error:
            raise InputError(
                f"{folder} cannot be written: {error.strerror}. The levels are published, but the "
                "delivery has no manifest. Publish again to finish it."
            ) from error
    return result


def _published(known: KnownLedger, name: str) -> list[str]:
    return known.expand([name]) if any(name in row[:2] for row in known.indices.values()) else []


class _Deliverer:
    def __init__(self, known: KnownLedger, outbox: Outbox, result: Delivery) -> None:
        self._known, self._outbox, self._result = known, outbox, result
        self._manifests = Manifests(outbox.folder)
        self._last: dict[str, date] = {}
        self._in_doubt: list[str] = []
        self._launched_again: set[str] = set()
        """The launches whose files in the folder are those of a launch that was withdrawn."""

    def run(self, indices: Sequence[str]) -> None:
        due: dict[date, list[str]] = defaultdict(list)
        families: dict[str, list[str]] = defaultdict(list)
        for index in sorted(set(indices)):
            families[self._known.index(index).family].append(index)
        desk = Desk(self._known)
        for family, its in families.items():
            if holds := approvals_awaited(self._known, desk, its[0]):
                self._result.holds += [attrs.evolve(hold, indices=tuple(its)) for hold in holds]
                continue
            for day, index in self._days_of(family, its):
                due[day].append(index)
        recent = {*sorted(due)[-MOST_NEW_DAYS:], *self._last.values()}
        for day, its in sorted(due.items()):
            for bulletin in bulletins(self._known, its, day, ahead=day in recent):
                self._issue(bulletin)
        self._write_manifests()
        if self._in_doubt:
            self._result.warnings.append(
                f"These closes went out through open findings, as their valuation files say: "
                f"{listed(self._in_doubt, 5)}. See `groundrules check`."
            )

    def _days_of(self, family: str, indices: Sequence[str]) -> Iterator[tuple[date, str]]:
        positions = [self._manifests.last_position(index) for index in indices]
        since = min((position for position in positions if position is not None), default=None)
        if since is not None and since > self._known.position:
            raise InputError(
                f"{self._outbox.folder} has files of {family} from position {since}, which this ledger "
                "has not reached. It belongs to another ledger: give another folder."
            )
        if since is not None and since < launch_position(self._known, family):
            self._launched_again.add(family)
            self._result.warnings.append(
                f"{family} was launched again, so its earlier files are marked as withdrawn or restated. "
                "No notice gives the reason: tell the subscribers."
            )
            since = None
        corrected = (
            each.first_day for each in corrections(self._known, family) if each.position > (since or 0)
        )
        delivered = (
            row
            for _, rows in self._manifests.since(min(corrected, default=date.max))
            for row in rows.values()
        )
        days, left_out = days_due(
            self._known, family, since, {row.date for row in delivered if row.index in indices}
        )
        self._last |= dict.fromkeys(indices, days[-1])
        if left_out:
            self._result.warnings.append(
                f"{family}: no files were written for {counted(len(left_out), 'earlier day')}, from "
                f"{min(left_out)} to {max(left_out)}. `groundrules export` writes those of any day."
            )
        for day in days:
            yield from ((day, row.index) for row in history.levels(self._known, indices, day, day))

    def _issue(self, bulletin: Bulletin) -> None:
        index, day = bulletin.state.index, bulletin.state.date
        files = tables(bulletin) | notice_texts(bulletin)
        is_another_launch = bulletin.family in self._launched_again
        earlier = [manifest for _, manifest in self._manifests.since(day)]
        for name, (_, content) in files.items():
            digest = sha256(content).hexdigest()
            row = next((manifest[name] for manifest in earlier if name in manifest), None)
            if row is None or row.sha256 != digest or row.status == "withdrawn" or is_another_launch:
                is_restated = bulletin.restated or (row and is_another_launch)
                status = "restated" if is_restated else "revised" if row else "issued"
                row = DeliveredFile(name, index, day, status, len(content), digest, self._known.position)
            self._outbox.put(name, content)
            self._result.files.append(row)
        if bulletin.state.doubts:
            self._in_doubt.append(f"{index} on {day}")
        warning = f"{bulletin.family}: the days ahead cannot all be calculated. {bulletin.fault}"
        if bulletin.fault and warning not in self._result.warnings:
            self._result.warnings.append(warning)

    def _write_manifests(self) -> None:
        """Bring earlier manifests' checksums up to date, and write the delivery's own last."""
        files, own = {row.file: row for row in self._result.files}, dict[str, Manifest]()
        for row in files.values():
            name = manifest_name(self._last[row.index])
            own.setdefault(name, {})[row.file] = row
        issued = {(row.index, row.date) for row in files.values() if row.file.startswith("tracker-")}
        first = min((row.date for row in files.values()), default=date.max)
        first = date.min if self._launched_again else first
        manifests = {name: rows for name, rows in self._manifests.since(first) if name not in own}
        manifests |= {name: self._manifests.named(name) | rows for name, rows in sorted(own.items())}
        for rows in manifests.values():
            for name, row in list(rows.items()):
                if name in files:
                    rows[name] = files[name]
                elif (
                    row.date > self._last.get(row.index, date.max)
                    or (row.index, row.date) in issued
                    or family_of(row.index) in self._launched_again
                ):
                    # Its day or its launch was withdrawn, or what it told of is no longer to happen.
                    self._outbox.remove(name)
                    rows[name] = attrs.evolve(row, status="withdrawn")
        self._outbox.settle()
        for name, rows in manifests.items():
            self._outbox.put(name, manifest_text(rows.values()))
            self._outbox.settle()
        self._result.manifests = tuple(sorted(own))
