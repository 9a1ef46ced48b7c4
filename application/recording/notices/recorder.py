"""Records a feed's notices, and works out what each action's last word does to the fact of its id.

Every notice is kept. The ledger's fact changes only when the last word does, so an old file can be recorded
again safely, and an operator's own correction stands until the feed says something new.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date, timedelta

import attrs

from groundrules.domain.errors import Place, Problem
from groundrules.domain.events.feeds import NoticeRecorded
from groundrules.domain.facts import KINDS, Fact, PendingAction
from groundrules.domain.messages import Message, call, option
from groundrules.domain.wording import counted, listed
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.directory import AmbiguousNameError, Directory
from groundrules.projections.read_model.journal import cancellations
from groundrules.projections.read_model.notices import has_notices, ids_noticed_about, notices_of
from groundrules.projections.read_model.securities import own_facts
from groundrules.storage import streams
from ...journal.batch import Batch, Notice
from ...journal.entry import Entry
from ..names import with_ids
from ..remarks import Remarks, Tally
from .last_word import FIRM, as_first_announced, fact_of, has_same_terms, is_later, last_word, notice_of

_Row = tuple[Place, NoticeRecorded]
_Likeness = tuple[str | None, str, date | None]
"""An action's kind, security and effective date."""
_Actions = dict[str, list[NoticeRecorded]]
"""The notices of each action, by its id."""
_STRANGER = "security not on record"
_LONGEST_MOVE = timedelta(days=20)
"""How far an update with no id is suspected of moving a date. It is less than a monthly payer's interval."""


class NoticeRecorder:
    """Adds notices and withdrawals to an entry. The facts that they make are left in `facts`."""

    def __init__(self, entry: Entry, directory: Directory, remarks: Remarks, correcting: bool) -> None:
        self._entry, self._remarks, self._correcting = entry, remarks, correcting
        self._any_on_record = has_notices(entry.known)
        self.directory = directory
        """Who is who, with the renames and spin-offs that the notices bring."""
        self.facts: list[tuple[Place, Fact]] = []
        self.replaceable: set[str] = set()
        """The ids of those of `facts` that may replace the one on record, with no reason for correcting."""
        self.withdrawn = 0
        self._set_aside: list[_Row] = []
        self._given_plainly: set[str] = set()
        self._to_look_up: set[Place] = set()
        """The rows that a reader left pending for want of terms, though no feed says that they are."""

    def set_aside_strangers(self, batch: Batch) -> list[tuple[Place, Fact]]:
        """The batch's facts, less a price file's dividends and splits of securities that are not on record.

        Those are kept as notices, and become facts when their security is recorded. As facts they would
        stop every run. In a ledger with no securities yet, everything is taken to be wanted.
        """
        plain = batch.facts
        if batch.incidental_facts:
            known, plain = self.directory.names | self.directory.holders.keys(), []
            for place, fact in batch.facts:
                if not known or fact.security in known or fact.id not in batch.incidental_facts:
                    plain.append((place, fact))
                else:
                    self._set_aside.append((place, notice_of(fact, str(place))))
            self._to_look_up = {row.place for row in batch.notices if row.notice.id in batch.incidental_facts}
            self._set_aside += [
                (place, notice)
                for place, notice, _ in batch.notices
                if notice.id in batch.incidental_facts and notice.security not in known
            ]
        if self._any_on_record or batch.notices:
            self._given_plainly = {fact.id for _, fact in plain}
        return plain

    def cancelled_by_feed(self, ids: Collection[str]) -> dict[str, int]:
        """Those of these ids whose last word on record is a cancellation, each with its latest entry."""
        found = notices_of(self._entry.known, ids) if self._any_on_record else {}
        words = {name: last_word([each.notice for each in notices]) for name, notices in found.items()}
        return {
            name: found[name][-1].entry for name, word in words.items() if word and word.status == "cancelled"
        }

    def record(self, given: Sequence[Notice]) -> Tally:
        """Record these notices and those set aside, and settle every action that they bear on."""
        tally, rows = Tally(), self._with_ids(self._about_known_securities(given))
        by_id: dict[str, list[_Row]] = {name: [] for name in self._no_longer_waiting()}
        for place, notice in (*rows, *self._set_aside):
            by_id.setdefault(notice.id, []).append((place, notice))
        if not by_id:
            return tally
        known = self._entry.known
        on_record, standing = notices_of(known, by_id), queries.facts_with_ids(known, by_id)
        waiting = {notice.id for _, notice in self._set_aside}
        for name, its_rows in by_id.items():
            old = [each.notice for each in on_record.get(name, ())]
            new = self._unrecorded(old, its_rows)
            for _, notice in new:
                self._entry.add(streams.NOTICES, notice)
            tally.new += len(new)
            tally.unchanged += len(its_rows) - len(new)
            if name not in waiting:
                self._settle(old, new, its_rows, standing.get(name))
        if self._set_aside and tally.new:
            count = counted(len(waiting), "dividend or split", "dividends and splits")
            names = listed(sorted({str(notice.security) for _, notice in self._set_aside}))
            self._remarks.warnings.append(
                f"Set aside {count} of securities that are not on record: {names}. "
                "They will count if you add those securities."
            )
        return tally

    def _about_known_securities(self, given: Sequence[Notice]) -> list[Notice]:
        """The rows about securities on record, or that the feed's own renames and spin-offs bring."""
        aside = {notice.id for _, notice in self._set_aside}
        rows = [row for row in given if row.notice.id not in aside]
        notices = [row.notice for row in rows]
        firm = (each for each in notices if each.status in FIRM and KINDS[str(each.action)].CHANGES_STATUS)
        naming = list(filter(None, map(fact_of, firm)))
        while taken := [fact for fact in naming if self._is_known(fact.security)]:
            naming = [fact for fact in naming if not self._is_known(fact.security)]
            # Each version of an action gets an id of its own here, since any may be the last word.
            versions = (attrs.evolve(fact, id=repr(fact)) for fact in taken)
            self.directory = self.directory.after(versions)
        # An update may move an action to a stranger, and must still take it from the security on record.
        known = self._entry.known
        followed = {each.id for each in notices if each.security and self._is_known(each.security)}
        if others := [each.id for each in notices if each.id not in followed]:
            followed |= queries.ids_standing(known, others) | notices_of(known, others).keys()
        kept = []
        for row in rows:
            if row.notice.id in followed or self._is_known(row.notice.security):
                kept.append(row)
            else:
                self._remarks.pass_over(row.place, row.notice.security or "", None, _STRANGER)
        return kept

    def refuse_or_pass_over(self, faulty: Iterable[tuple[str, Problem]]) -> None:
        """A row that could not be read refuses its feed only if it is about a security on record."""
        for security, problem in faulty:
            if self._is_known(security):
                self._remarks.problems.append(problem)
            else:
                self._remarks.pass_over(problem.place, security, None, _STRANGER)

    def _is_known(self, name: str | None) -> bool:
        directory = self.directory
        places = (directory.companies, directory.takers, directory.holders)
        return not name or any(name in names for names in places) or name.upper() in directory.holders

    def _no_longer_waiting(self) -> list[str]:
        """The ids of actions that were set aside, and whose security this entry brings."""
        before, now = self._entry.known.directory, self.directory
        if now is before or not self._any_on_record:
            return []
        new = (now.names | now.holders.keys()) - before.names - before.holders.keys()
        return [name for name in ids_noticed_about(self._entry.known, new) if name not in self._given_plainly]

    def _with_ids(self, rows: Sequence[Notice]) -> list[_Row]:
        """The rows as notices. One that states no id takes that of the action which it must be about."""
        names = {row.notice.security or "" for row in rows if not row.has_id}
        if not names:
            return [(place, notice) for place, notice, _ in rows]
        actions: dict[_Likeness, _Actions] = defaultdict(lambda: defaultdict(list))
        for notice in self._earlier_about(names):
            actions[self._likeness(notice)][notice.id].append(notice)
        placed = []
        for place, notice, has_id in rows:
            alike = actions[self._likeness(notice)]
            if not has_id:
                notice = attrs.evolve(notice, id=self._id_meant(place, notice, alike))
                if notice.status == "updated" and notice.id not in alike:
                    self._refuse_if_it_may_move_a_date(place, notice, actions)
            alike[notice.id].append(notice)
            placed.append((place, notice))
        return placed

    def _earlier_about(self, names: Collection[str]) -> list[NoticeRecorded]:
        """The notices on record about these securities, and a notice for each fact that came without any."""
        known = self._entry.known
        noticed = notices_of(known, ids_noticed_about(known, names))
        securities = {self._security(name, date.max) for name in names} | set(names)
        facts = [fact for name in sorted(securities - {""}) for _, fact in own_facts(known, name)]
        facts += queries.facts_about(known, None) if "" in names else []
        return [
            *(each.notice for notices in noticed.values() for each in notices),
            *(notice_of(fact) for fact in facts if fact.id not in noticed),
        ]

    def _likeness(self, notice: NoticeRecorded) -> _Likeness:
        day = notice.effective or notice.announced or date.max
        return notice.action, self._security(notice.security or "", day), notice.effective

    def _security(self, name: str, day: date) -> str:
        try:
            return self.directory.security_named(name, day) or name
        except AmbiguousNameError:
            # It is refused when the fact is filed.
            return name

    def _id_meant(self, place: Place, notice: NoticeRecorded, alike: _Actions) -> str:
        """The id for a row that has none, given the actions of its kind, security and effective date."""
        for name, notices in alike.items():
            if any(each.terms == notice.terms for each in notices):
                return name
        if notice.doubt:
            # A row that cannot be read as it stands must not displace a fact that somebody has confirmed.
            return notice.id
        words = {name: word for name, notices in alike.items() if (word := last_word(notices))}
        # Two payments on one day are two actions, so a confirmed row can only complete a pending one.
        statuses = ("pending",) if notice.status == "confirmed" else (*FIRM, "pending")
        ids = [name for name, word in words.items() if word.status in statuses]
        if len(ids) > 1:
            fault = f"This could be about {listed(ids)}. Give its id."
            self._remarks.refuse(place, "id", fault)
        return ids[0] if ids else notice.id

    def _refuse_if_it_may_move_a_date(
        self, place: Place, update: NoticeRecorded, actions: Mapping[_Likeness, _Actions]
    ) -> None:
        """An update that matches nothing is taken as new. If it only moved a date, both would apply."""
        kind, security, day = self._likeness(update)
        for (*about, other_day), alike in actions.items():
            if about == [kind, security] and day and other_day and abs(day - other_day) <= _LONGEST_MOVE:
                live = [name for name, notices in alike.items() if fact_of(last_word(notices))]
                for name in sorted(set(live) - cancellations(self._entry.known).keys())[:1]:
                    fault = Message(
                        f"This update has no id, and may move {name} from {other_day} to {day}. If it does: ",
                        call("cancel", event_id=name, reason="moved"),
                        ". If it does not, give it the status new.",
                    )
                    self._remarks.refuse(place, "effective", fault)

    def _unrecorded(self, old: Sequence[NoticeRecorded], rows: Sequence[_Row]) -> list[_Row]:
        """Those of one action's rows that are to be recorded, in order. A repeat is none."""
        last_times = [row for n, row in enumerate(rows) if all(row[1] != later for _, later in rows[n + 1 :])]
        new = [row for row in last_times if row[1] not in old]
        word = last_word([*old, *(notice for _, notice in new)])
        if rows and word and (latest := rows[-1][1]).status == "updated" and latest != word:
            # It is a repeat, and no dates say whether the feed has gone back to it or the file is an old one.
            is_undecided = word.status == "updated" and latest in old and latest.announced == word.announced
            if is_undecided and (new or self._correcting):
                new.append(rows[-1])
            elif is_undecided:
                self._remarks.warnings.append(
                    Message(
                        f"{rows[-1][0]}: Passed over, since it repeats an earlier update of {latest.id}. ",
                        "If the feed has gone back to those terms, add ",
                        option(correct=...),
                        ".",
                    )
                )
        return new

    def _settle(
        self, old: Sequence[NoticeRecorded], new: Sequence[_Row], given: Sequence[_Row], standing: Fact | None
    ) -> None:
        """Bring one action's fact into line with its last word."""
        every = [*old, *(notice for _, notice in new)]
        before, word = last_word(old), last_word(every)
        assert word is not None
        place = next((place for place, notice in given if notice == word), Place(word.source))
        self._refuse_clashes(new)
        if word.status == "cancelled" and given and all(notice.status in FIRM for _, notice in given):
            if standing is None and not self._correcting:
                self._remarks.still_cancelled.append(word.id)
            if standing is not None or not self._correcting:
                return
            self._remarks.revived.append(word.id)
            place, word = given[-1]
        elif standing and (self._answers(standing, place, word) or self._stands(standing, before, word)):
            return
        fact = self._filed(place, word) if self._is_known(word.security) else None
        if fact is None:
            if standing is not None:
                self._entry.withdraw(standing, f"by the notice in {word.source}")
                self._remarks.changes.append(f"{word.id} is withdrawn: {standing.sentence()}")
                self.withdrawn += 1
            return
        if word.doubt and word != before:
            self._remarks.warnings.append(f"{place}: {word.doubt}")
        fact = as_first_announced(fact, every)
        self.facts.append((place, fact))
        is_revision = any(notice.status != "confirmed" for _, notice in new) or word.status != "confirmed"
        if standing is not None and (is_revision or _differ_only_in_announcement(standing, fact)):
            self.replaceable.add(fact.id)

    def _answers(self, fact: Fact, place: Place, word: NoticeRecorded) -> bool:
        """Whether a row only asks somebody to look up an action that is confirmed on those very terms."""
        if place not in self._to_look_up or isinstance(fact, PendingAction):
            return False
        asked = self._filed(place, word, quietly=True)
        return asked is not None and has_same_terms(notice_of(fact), notice_of(asked))

    def _stands(self, fact: Fact, before: NoticeRecorded | None, word: NoticeRecorded) -> bool:
        """Whether the fact on record stays as it is, given the last word before this batch and after it."""
        if word == before:
            return not self._correcting or word.status not in FIRM
        if before is not None and fact == self._filed(Place(), before, quietly=True):
            return False
        # It came from an operator or a plain table, so it has to be weighed against the notice.
        as_notice, wanted = notice_of(fact), self._filed(Place(), word, quietly=True)
        is_reminder = word.status == "confirmed" and _differ_only_in_announcement(fact, wanted)
        return is_reminder or is_later(as_notice, word)

    def _filed(self, place: Place, word: NoticeRecorded, *, quietly: bool = False) -> Fact | None:
        """The fact of a last word under the notice's own id, naming its securities as the rules know them."""
        if (fact := fact_of(word)) is None:
            return None
        ((_, named),) = with_ids([(place, fact)], self.directory, Remarks() if quietly else self._remarks)
        return attrs.evolve(named, id=fact.id)

    def _refuse_clashes(self, new: Iterable[_Row]) -> None:
        """Two confirmed rows in a row that differ, with no date to say which is right, are a slip."""
        first: _Row | None = None
        for place, notice in new:
            if notice.status != "confirmed":
                return
            if first and first[1].announced == notice.announced and not has_same_terms(first[1], notice):
                fault = f"{notice.id} has other terms in {first[0]}. Keep one, or mark the later as updated."
                self._remarks.refuse(place, "status", fault)
            first = place, notice


def _differ_only_in_announcement(one: Fact, other: Fact | None) -> bool:
    if other is None or isinstance(one, PendingAction):
        return False
    return attrs.evolve(one, announced=other.announced) == other
