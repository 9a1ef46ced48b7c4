"""Delivery into an outbox: the files of the bulletins that a folder has not had, and then its manifest."""

from __future__ import annotations

import csv
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any

import attrs

from groundrules.application.analysis.look_ahead import Outlooks
from groundrules.application.delivery.day_reports import DayAsked, DayReport, day_reports, holds_on, is_recent
from groundrules.application.delivery.days_due import DaysDue, days_due, positions_sent
from groundrules.application.delivery.withholding import send_despite
from groundrules.application.publishing.bulletins import Bulletins, Mark, record_bulletins, record_deliveries
from groundrules.application.publishing.gate import with_cures
from groundrules.application.publishing.holds import Hold, doubt_warnings, hold_for_approval, merged
from groundrules.application.publishing.replays import Replays
from groundrules.application.publishing.results import RunResult
from groundrules.application.publishing.run import publish
from groundrules.domain.errors import InputError
from groundrules.domain.events.publication import BulletinDelivered
from groundrules.domain.messages import Message, call
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.wording import counted, listed
from groundrules.projections.index_state import history
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from .folder import Outbox, check_folder
from .manifests import DeliveredFile, Manifest, Manifests, manifest_name, manifest_text
from .subscribers import Files, files_of, looks_ahead, stem_of, withdrawal_notices

WITHDRAWN = "withdrawn"
_ELSEWHERE = "elsewhere"
"""The status of a file that subscribers had, and that this folder does not list. No manifest shows it."""
_TABLES_OF_EVERY_DAY = ("valuation", "constituents")


def publish_into(folder: Path, model: ReadModel, names: Sequence[str], **terms: Any) -> RunResult:
    """Publish on the terms that `publish` takes, and then bring a folder up to date.

    The result also says what was sent or withheld. Doing it again only mends what is missing.
    """
    _require_own_outbox(KnownLedger(model), names, folder)
    result = publish(model, names, replays=(replays := Replays()), **terms)
    _deliver(model, result, folder, Outlooks(replays), by=terms["by"], despite=terms["despite"])
    return result


def _require_own_outbox(known: KnownLedger, names: Sequence[str], folder: Path) -> None:
    """Refuse a folder that cannot be written, or that has these launches from another ledger."""
    check_folder(folder)
    bulletins, manifests = Bulletins(known), Manifests(folder)
    every = {row.family for row in known.indices.values()} | bulletins.withdrawals.keys()
    for family in sorted({family_of(name) for name in names} or every):
        _mark_in(folder, manifests, bulletins, family)


def _mark_in(folder: Path, manifests: Manifests, bulletins: Bulletins, family: str) -> Mark | None:
    """How far a folder has come with a launch, or None if it has never had it."""
    _, rows = manifests.latest_of(family)
    if not rows:
        return None
    mark = max(Mark.read(row.bulletin) for row in rows)
    is_ours = mark.position <= bulletins.known.position and (
        bulletins.with_mark(family, mark)
        if mark.fingerprint
        else _agrees(folder, rows, bulletins.known, mark)
    )
    if not is_ours:
        raise InputError(
            f"{folder} has files of {family} that this ledger did not issue. They come from another ledger, "
            "or from this one before it was restored from a backup. Give another folder. After a restore, "
            "tell subscribers that its files replace what they had since the backup."
        )
    return mark


def _agrees(folder: Path, rows: Sequence[DeliveredFile], known: KnownLedger, mark: Mark) -> bool:
    """Whether the folder's latest level is what this ledger had then. Release 1.1 left no other proof."""
    valuations = [row for row in rows if row.file.startswith("valuation-") and row.status != WITHDRAWN]
    if not valuations:
        return True
    row, then = max(valuations, key=lambda each: each.date), KnownLedger(known.model, mark.position)
    ours = history.levels(then, [row.index], row.date, row.date) if row.index in then.indices else []
    # Subscribers may have taken the file away.
    with (
        suppress(OSError, ValueError, LookupError),
        (folder / Path(row.file).name).open(encoding="utf-8") as file,
    ):
        return [float(each["level"]) for each in csv.DictReader(file)] == [each.level for each in ours]
    return bool(ours)


def _deliver(
    model: ReadModel, result: RunResult, folder: Path, outlooks: Outlooks, *, by: str, despite: str | None
) -> None:
    held = {family for hold in result.holds for family in hold.families}
    families = [*result.families, *result.withdrawn]
    try:
        with Outbox(folder) as outbox:
            # Another command may have published while this one waited for the folder.
            record_bulletins(model, families, by=by, unrevised=held)
            delivery = _Delivery(model, outbox, families, held, outlooks)
            if despite is not None and send_despite(model, delivery.holds_ahead(), despite, by=by):
                # That has issued new bulletins.
                delivery = _Delivery(model, outbox, families, held, outlooks)
            delivery.stage()
            manifests = delivery.finish()
            record_deliveries(model, delivery.records(), delivery.known.entry, by=by)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written: {error.strerror}. The levels are published, but the "
            "delivery has no manifest. Publish again to finish it."
        ) from error
    model.follow()
    result.warnings += delivery.warnings()
    if holds := [hold for hold in delivery.holds if hold.families[0] not in held]:
        inputs = outlooks.replays.inputs(delivery.known, delivery.known.entry)
        result.holds = merged([*result.holds, *with_cures(inputs, holds)])
        waiting, first = sorted({hold.families[0] for hold in holds}), min(hold.date for hold in holds)
        result.summary += f"\nWithheld the files of {listed(waiting)} that tell of {first} or later."
    if manifests:
        sent = counted(sum(row.status != WITHDRAWN for row in delivery.listed.values()), "file")
        result.summary += f"\nDelivered {sent} into {folder}, listed in {listed(manifests)}."


def _elsewhere(index: str, day: date, names: Iterable[str]) -> list[DeliveredFile]:
    return [DeliveredFile(name, index, day, _ELSEWHERE, 0, "", 0, "") for name in names]


class _Delivery:
    """All that some launches owe one folder. Nothing in the folder changes until `finish`."""

    def __init__(
        self, model: ReadModel, outbox: Outbox, families: Sequence[str], held: set[str], outlooks: Outlooks
    ) -> None:
        self.known, self._outbox, self._outlooks = KnownLedger(model), outbox, outlooks
        self._bulletins, self._manifests = Bulletins(self.known), Manifests(outbox.folder)
        self.listed: Manifest = {}
        """The rows for tonight's manifests."""
        self.holds: list[Hold] = []
        self._doubts_ahead: list[Hold] = []
        self._closes_in_doubt: list[str] = []
        self._faults: dict[str, str] = {}
        self._due: dict[str, DaysDue] = {}
        self._marks: dict[str, Mark] = {}
        self._claims: dict[str, str] = {}
        self._listed_days: dict[date, dict[str, list[DeliveredFile]]] = {}
        self._unlisted: dict[int, list[tuple[str, date]]] = defaultdict(list)
        """By the position of an earlier delivery, the days due that this folder has no rows of."""
        self._sent_elsewhere: dict[tuple[str, date], dict[str, set[str]]] = defaultdict(dict)
        """For such a day, the checksums of each file that subscribers had."""
        self._asked: dict[DayAsked, list[str]] = defaultdict(list)
        for family in families:
            self._plan(family, is_held=family in held)
        # Launches share a look-ahead, so each position is recalled once for them all.
        for position, days in sorted(self._unlisted.items()):
            self._recall(position, days)
        for family, due in self._due.items():
            for day, indices in due.send.items():
                self._ask(family, day, indices)

    def holds_ahead(self) -> list[Hold]:
        """What would withhold any of the files."""
        return holds_on(self._bulletins, self._asked, self._outlooks)

    def stage(self) -> None:
        """Make the files, and note those that are to be taken back."""
        for family, due in self._due.items():
            self._take_back(family, due)
        for report in day_reports(self._bulletins, self._asked, self._outlooks):
            self._send(report)

    def _plan(self, family: str, *, is_held: bool) -> None:
        """Work out which of a launch's days are due, unless its withdrawal awaits approval."""
        bulletins = self._bulletins
        if bulletins.awaits_approval(family):
            entries = {each.entry for each in bulletins.withdrawals[family]}
            waiting = (each for each in bulletins.desk.waiting if each.entry in entries)
            self.holds += [hold_for_approval(each, family, each.first_day) for each in waiting]
            return
        mark = _mark_in(self._outbox.folder, self._manifests, bulletins, family)
        if mark and not mark.fingerprint and bulletins.is_as_at(family, mark.position):
            # Release 1.1 has sent it all, and notices are not sent again just for their new wording.
            return
        due = days_due(bulletins, family, mark, lambda index, day: bool(self._rows_of(index, day)))
        # A held launch gets nothing new, but its subscribers must not go on using levels known to be wrong.
        is_urgent = due.news.has_corrections and (mark is not None or due.first_sent is not None)
        if (due.send or due.take_back) and (is_urgent or not is_held):
            self._due[family], self._marks[family] = due, bulletins.mark_of(next(bulletins.issued(family)))
            days = {(index, day) for day, indices in due.send.items() for index in indices}
            days |= {(index, day) for index, its in due.take_back.items() for day in its}
            first = due.first_sent or date.max
            unlisted = sorted((i, day) for i, day in days if day >= first and not self._rows_of(i, day))
            for position in positions_sent(bulletins, family, due, mark) if unlisted else ():
                self._unlisted[position] += unlisted

    def _recall(self, position: int, days: Sequence[tuple[str, date]]) -> None:
        """Note what an earlier delivery sent of some days, into another folder or one since emptied."""
        then, asked = KnownLedger(self.known.model, position), defaultdict(list)
        for index, day in days:
            if index in then.indices and history.levels(then, [index], day, day):
                asked[DayAsked(day, is_recent(then, family_of(index), day))].append(index)
        for report in day_reports(Bulletins(then), asked, self._outlooks):
            had = self._sent_elsewhere[report.state.index, report.state.date]
            for name, (_, content) in files_of(report).items():
                had.setdefault(name, set()).add(sha256(content).hexdigest())

    def _ask(self, family: str, day: date, indices: Sequence[str]) -> None:
        """An old day needs no look-ahead, unless subscribers have files of one, which must stay true."""
        rows = (row for index in indices for row in self._rows_had(index, day))
        has_them = any(row.status != WITHDRAWN and looks_ahead(row.file) for row in rows)
        self._asked[DayAsked(day, has_them or is_recent(self.known, family, day))] += indices

    def _rows_had(self, index: str, day: date) -> list[DeliveredFile]:
        """The folder's rows of one index and day, or else one for each file that was sent elsewhere."""
        return self._rows_of(index, day) or _elsewhere(index, day, self._sent_elsewhere.get((index, day), ()))

    def _rows_of(self, index: str, day: date) -> list[DeliveredFile]:
        """The latest row of each of the folder's files of one index and day, withdrawn ones included."""
        if day not in self._listed_days:
            latest: Manifest = {}
            for _, rows in self._manifests.since(day):
                latest = {name: row for name, row in rows.items() if row.date == day} | latest
            by_index: dict[str, list[DeliveredFile]] = defaultdict(list)
            self._listed_days[day] = by_index
            for row in latest.values():
                by_index[row.index].append(row)
        return self._listed_days[day].get(index, [])

    def _take_back(self, family: str, due: DaysDue) -> None:
        """Withdraw the files of the days that no longer stand, and give notice of any withdrawn launch."""
        for index, days in due.take_back.items():
            for day in days:
                # A delivery that was killed may have sent these two files without going on record.
                rows = self._rows_had(index, day) or _elsewhere(
                    index, day, (f"{kind}-{stem_of(index, day)}.csv" for kind in _TABLES_OF_EVERY_DAY)
                )
                self._withdraw(family, rows)
        is_known = due.first_sent is not None or self._manifests.latest_of(family)[1]
        # Two launches of one id may have ended on the same day. Their notices share a name, so the last goes.
        notices = {
            (index, day): files
            for withdrawal in (due.news.withdrawals if is_known else ())
            for index, day, files in withdrawal_notices(self.known, withdrawal)
        }
        for (index, day), files in notices.items():
            self._put(family, index, day, files, is_restated=False)

    def _withdraw(self, family: str, rows: Sequence[DeliveredFile]) -> None:
        """Remove these files, and list those that subscribers have not yet been told are withdrawn."""
        for row in rows:
            if row.file.endswith("-withdrawal.txt"):
                continue
            if row.status not in (WITHDRAWN, _ELSEWHERE):
                self._outbox.remove(row.file)
            if row.status != WITHDRAWN:
                row = attrs.evolve(row, status=WITHDRAWN, known_at=self._marks[family].position)
            if row.known_at > self._due[family].since:
                self.listed[row.file] = row

    def _send(self, report: DayReport) -> None:
        family, index, day = report.family, report.state.index, report.state.date
        due, files = self._due[family], files_of(report)
        is_replaced = day in due.news.restated.get(index, ())
        self._put(family, index, day, files, is_restated=report.restated or is_replaced)
        others = [row for row in self._rows_had(index, day) if row.file not in files]
        if (report.forecast is not None or is_replaced) and not report.verdict.holds:
            # What the day's other files told of is no longer to happen, or rests on figures that are gone.
            self._withdraw(family, others)
        elif is_replaced:
            # A withheld table still has the old figures, but a withheld notice's news may well stand.
            stale = [row for row in others if row.file.endswith(".csv") or not looks_ahead(row.file)]
            self._withdraw(family, stale)
        self.holds += report.verdict.holds
        self._doubts_ahead += report.verdict.doubts
        if report.state.doubts:
            self._closes_in_doubt.append(f"{index} on {day}")
        if report.fault:
            self._faults[family] = f"{family}: the days ahead cannot all be calculated. " + report.fault

    def _put(self, family: str, index: str, day: date, files: Files, *, is_restated: bool) -> None:
        """Stage an index's files of a day. List those of tonight, and any that subscribers have not had."""
        due, rows = self._due[family], {row.file: row for row in self._rows_of(index, day)}
        had = self._sent_elsewhere.get((index, day), {})
        for name, (_, content) in files.items():
            digest, row = sha256(content).hexdigest(), rows.get(name)
            if row is None:
                self._require_free(name, content, stem_of(index, day))
            if row is None or row.status == WITHDRAWN:
                self._claims[name] = family
            if row is None or row.sha256 != digest or row.status == WITHDRAWN:
                is_changed = row.status != WITHDRAWN if row else had.get(name, {digest}) != {digest}
                is_revised = is_changed or day in due.news.marked.get(index, ())
                status = "restated" if is_restated else "revised" if is_revised else "issued"
                row = DeliveredFile(
                    name, index, day, status, len(content), digest, self._marks[family].position, ""
                )
            self._outbox.put(name, content)
            if day == due.news.tonight or row.known_at > due.since:
                self.listed[name] = row

    def _require_free(self, name: str, content: bytes, stem: str) -> None:
        """Refuse to replace a file that no manifest lists, or to adopt one that is part of an export."""
        outbox, path = self._outbox, self._outbox.folder / name
        if name in outbox.claims or not os.path.lexists(path):
            return
        if not outbox.holds(name, content) or (outbox.folder / f"audit-{stem}").exists():
            raise InputError(
                f"{path} is in the way: no manifest there lists it, and it may be part of an export. The "
                "levels are published, but nothing was delivered. Move it away, or give another folder."
            )

    def finish(self) -> list[str]:
        """Put the files in place, update earlier manifests, and last write tonight's, which it names."""
        outbox, own = self._outbox, self._own_manifests()
        # A delivery that was killed may have left files which are no longer due.
        for name, family in outbox.claims.items():
            if family in self._due and not self._stands(name):
                outbox.remove(name)
        outbox.claims |= self._claims
        outbox.save_claims()
        outbox.settle()
        first = min((row.date for row in self.listed.values()), default=date.max)
        before = dict(self._manifests.since(first))
        for name in sorted(before.keys() | set(own.values())):
            old = self._manifests.named(name)
            # A row keeps its manifest's mark, so a delivery counts as made only once tonight's is written.
            rows = {
                file: attrs.evolve(self.listed.get(file, row), bulletin=row.bulletin)
                for file, row in old.items()
            }
            for family in (family for family in own if own[family] == name):
                its = {file: row for file, row in self.listed.items() if family_of(row.index) == family}
                is_changed = any(old.get(file) != row for file, row in its.items())
                if is_changed or self._due[family].news.has_corrections:
                    mark = str(self._marks[family])
                    rows |= {file: attrs.evolve(row, bulletin=mark) for file, row in its.items()}
            if rows != old:
                outbox.put(name, manifest_text(rows.values()))
                outbox.settle()
        outbox.claims = {name: family for name, family in outbox.claims.items() if family not in self._due}
        outbox.save_claims()
        return sorted(set(own.values()))

    def _stands(self, name: str) -> bool:
        """Whether a file is listed, tonight or earlier, and not as withdrawn."""
        manifests = [self.listed] if name in self.listed else dict(self._manifests.since(date.min)).values()
        return any(name in rows and rows[name].status != WITHDRAWN for rows in manifests)

    def _own_manifests(self) -> dict[str, str]:
        """Tonight's manifest for each launch. It is never older than the last, which subscribers watch."""
        nights = {family: due.news.tonight for family, due in self._due.items()}
        last_listed = max((row.date for row in self.listed.values()), default=date.min)
        # A withdrawn launch has no night of its own, and goes in the manifest of the others.
        latest = max(filter(None, nights.values()), default=last_listed)
        sent = {family_of(row.index) for row in self.listed.values()}
        own = {family: manifest_name(night or latest) for family, night in nights.items() if family in sent}
        # Launches of one night share a manifest, even if a day was withdrawn that only some had sent here.
        shared = {name: name for name in own.values()}
        for family, name in own.items():
            shared[name] = max(shared[name], self._manifests.latest_of(family)[0])
        return {family: shared[name] for family, name in own.items()}

    def records(self) -> Iterator[BulletinDelivered]:
        """An event for each launch whose bulletin has now been delivered for the first time."""
        for family, due in self._due.items():
            bulletin = next(self._bulletins.issued(family))
            last = next(self._bulletins.deliveries(family), None)
            sent = (row.date for row in self.listed.values() if family_of(row.index) == family)
            first_day = min(filter(None, (due.first_sent, *sent)), default=None)
            if last is None or (last.bulletin, last.first_day) != (bulletin.known_at, first_day):
                yield BulletinDelivered(
                    family=family,
                    known_at=self.known.position,
                    bulletin=bulletin.known_at,
                    tonight=bulletin.tonight,
                    first_day=first_day,
                    has_withheld=any(family in hold.families for hold in self.holds),
                )

    def warnings(self) -> list[str]:
        """What went out in doubt, and which launches cannot be calculated ahead."""
        warnings = doubt_warnings(self._doubts_ahead)
        if self._closes_in_doubt:
            words = "These closes went out past open findings, as their valuation files say: "
            warnings.append(Message(words, listed(self._closes_in_doubt, 5), ". See ", call("check"), "."))
        return [*warnings, *self._faults.values()]
