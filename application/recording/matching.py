"""Which row on record a given row stands for, where it lacks an id or some columns."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date

import attrs

from groundrules.domain.errors import InputError, Place, Problem, nearest
from groundrules.domain.facts import Fact, Security
from groundrules.domain.facts.fields import build, content_id
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import listed
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.as_known import KnownLedger
from ..journal.batch import Batch
from ..journal.entry import Entry
from .remarks import Remarks

_EVERY_COLUMN = frozenset(attrs.fields_dict(Security))


def whole_securities(entry: Entry, batch: Batch, remarks: Remarks) -> list[tuple[Place, Security]]:
    """The batch's securities, each with the values on record for the columns that its tables lack."""
    if not batch.securities and not batch.partial_securities:
        return []
    on_record, rows, partial = entry.inputs.securities, dict[str, tuple[Place, Security]](), []
    stated: dict[str, Collection[str]] = {}
    for place, row in batch.securities:
        name, columns = row.security, batch.security_columns.get((place, row), _EVERY_COLUMN)
        if name in rows:
            partial.append((place, {column: getattr(row, column) for column in sorted(columns)}))
            continue
        if name in on_record:
            row = attrs.evolve(on_record[name], **{column: getattr(row, column) for column in columns})
        rows[name], stated[name] = (place, row), columns
    for place, values in (*partial, *batch.partial_securities):
        if (name := values["security"]) not in rows and name not in on_record:
            name = entry.known.directory.security_named(name, date.max) or name
            values = values | {"security": name}
        if name not in rows and name not in on_record:
            words = f"{name} is not on record, and a new security needs currency, country and shares. "
            cure = Message("Give those columns, or add ", option(currency=..., country=...), ".")
            remarks.refuse(place, "security", words + cure + nearest(name, on_record))
            continue
        first, row = rows.get(name) or (place, on_record[name])
        so_far, earlier = attrs.asdict(row, recurse=False), stated.get(name, ())
        for column in [c for c, value in values.items() if c in earlier and so_far[c] != value][:1]:
            remarks.refuse(place, column, f"{name} has another {column} in {first}. Keep one of them.")
        stated[name] = {*earlier, *values}
        try:
            rows[name] = first, build(Security, so_far | values, place)
        except InputError as error:
            remarks.problems += error.problems
    return list(rows.values())


@attrs.define
class FactMatcher:
    """Gives a fact that states no id the id under which it is on record, or that of the fact it corrects."""

    known: KnownLedger
    cancelled: Collection[str]
    problems: list[Problem]

    def matched(
        self, rows: Sequence[tuple[Place, Fact]], *, correcting: bool, must_correct: bool
    ) -> list[tuple[Place, Fact]]:
        """With `must_correct`, a fact that has nothing to correct is refused."""
        rows = list(rows)
        if not rows or not (must_correct or queries.has_facts(self.known)):
            return rows
        claimed = queries.ids_standing(self.known, [fact.id for _, fact in rows])
        strangers = [n for n, (_, fact) in enumerate(rows) if fact.id not in claimed]
        versions = queries.versions_alike(self.known, [rows[n][1] for n in strangers])
        correctors: dict[str, list[int]] = defaultdict(list)
        for number in strangers:
            place, fact = rows[number]
            alike = [v for v in versions.get(queries.likeness(fact), ()) if _same_subject(v.fact, fact)]
            if not (alike or must_correct) or fact.id in self.cancelled:
                continue
            if fact.id != content_id(fact):
                self.problems += self._no_such_id(place, fact) if must_correct else ()
            elif (same := self._id_of_same(fact, alike)) is not None:
                rows[number] = place, attrs.evolve(fact, id=same)
                claimed.add(same)
            elif correcting:
                standing = [version.fact.id for version in alike if version.stands]
                if len(standing) == 1:
                    correctors[standing[0]].append(number)
                elif standing or must_correct:
                    self.problems.append(_which_to_correct(place, fact, standing))
        for old, numbers in correctors.items():
            # A fact that the batch itself repeats is not in doubt, so the others beside it are new.
            if old not in claimed:
                for number in numbers:
                    rows[number] = rows[number][0], attrs.evolve(rows[number][1], id=old)
        return rows

    def _id_of_same(self, fact: Fact, alike: Sequence[queries.FactVersion]) -> str | None:
        """The id that once had these very terms, if it still stands or was cancelled."""
        same = [version for version in alike if attrs.evolve(version.fact, id=fact.id) == fact]
        live = queries.ids_standing(self.known, [version.fact.id for version in same]) if same else ()
        ids = (version.fact.id for version in sorted(same, key=lambda version: not version.stands))
        return next((id_ for id_ in ids if id_ in live or id_ in self.cancelled), None)

    def _no_such_id(self, place: Place, fact: Fact) -> Iterator[Problem]:
        if not queries.was_ever_recorded(self.known, fact.id):
            hint = nearest(fact.id, (other.id for other in queries.facts_about(self.known, fact.security)))
            yield Problem(place, f"No fact has the id {fact.id}, so there is nothing to correct.{hint}")


def _same_subject(one: Fact, other: Fact) -> bool:
    """Of two facts of one kind, security and day: a country's or an index's fact is about that alone."""
    names = ("action", "index", *(() if one.security else ("country", "parent")))
    return all(getattr(one, name, None) == getattr(other, name, None) for name in names)


def _which_to_correct(place: Place, fact: Fact, standing: Sequence[str]) -> Problem:
    ids = f" ({listed(standing)})" if standing else ""
    return Problem(
        place,
        f"{len(standing) or 'No'} such facts are on record for {fact.day}{ids}. "
        "Give the id of the one to correct.",
    )
