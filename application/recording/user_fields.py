"""Records the rows of a fields table: what is new for each field and date becomes one fact."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date

from groundrules.domain.errors import Place, Problem
from groundrules.domain.facts import FieldValues
from groundrules.domain.rulebook.measures import is_field
from groundrules.domain.wording import figure, listed
from groundrules.projections.read_model import queries
from groundrules.projections.read_model.as_known import STANDS
from groundrules.projections.read_model.directory import Directory
from ..journal.batch import FieldValue
from ..journal.entry import Entry
from .names import by_security, plain
from .remarks import CORRECT_IT, Remarks, Tally

_Value = float | str | None


def record_fields(
    entry: Entry,
    rows: Sequence[tuple[Place, FieldValue]],
    directory: Directory,
    remarks: Remarks,
    *,
    correcting: bool,
) -> Tally:
    """Add the values that are not on record to the entry. One that differs is refused unless `correcting`."""
    tally = Tally()
    remarks.problems += _name_problems(entry, rows)
    stated = ((place, row.field, row.effective, row.security, _as_stored(row.value)) for place, row in rows)
    tables, strangers = by_security(stated, "value", directory, remarks)
    if names := sorted({name for _, name in strangers}):
        remarks.warnings.append(f"Fields are kept for securities that are not on record: {listed(names)}.")
    for (field, effective), given in tables.items():
        on_record = dict(pair for part in parts_on_record(entry, field, effective) for pair in part.values)
        fresh = {}
        for security, (place, value) in given.items():
            if security not in on_record:
                tally.new += 1
            elif (old := on_record[security]) == value:
                tally.unchanged += 1
                continue
            elif correcting:
                tally.corrected += 1
                remarks.note_change(
                    f"{security} on {effective}: {field} from {_shown(old)} to {_shown(value)}."
                )
            else:
                words = f"{security} has {field} {_shown(old)} on record for {effective}"
                remarks.refuse(place, "value", f"{words}, not {_shown(value)}. " + CORRECT_IT)
            fresh[security] = value
        if fresh:
            values, part = tuple(sorted(fresh.items())), 1
            while queries.was_ever_recorded(entry.known, name := FieldValues.id_of(field, effective, part)):
                part += 1
            entry.add_fact(FieldValues(id=name, effective=effective, field=field, values=values))
    return tally


def parts_on_record(entry: Entry, field: str, effective: date) -> list[FieldValues]:
    """The facts that stand for a field and date, in the order in which they apply."""
    whole = FieldValues.id_of(field, effective)
    # "$" is the character after "#", so this range is every part, and SQLite can use its index for it.
    found = entry.known.facts("id > :first and id < :last", first=f"{whole}#", last=f"{whole}$")
    return [fact for _, fact in found if isinstance(fact, FieldValues)]


def _name_problems(entry: Entry, rows: Sequence[tuple[Place, FieldValue]]) -> Iterator[Problem]:
    """Names that no rulebook would read: those of built-in measures, and other spellings of a field."""
    places = {row.field: place._replace(column=place.column or "field") for place, row in reversed(rows)}
    if not places:
        return
    # Every id of a part is `field:NAME:DATE#PART`, and ";" is the character after ":".
    ids = entry.known.query(f"select id from facts where id > 'field:' and id < 'field;' and {STANDS}")
    on_record = {name.removeprefix("field:").rpartition(":")[0] for (name,) in ids}
    spellings = {plain(name): name for name in sorted(on_record)}
    for name, place in reversed(places.items()):
        if not is_field(name):
            fault = f"{name} is a measure that groundrules works out itself. "
            yield Problem(place, fault + "No rulebook would read these values, so give them another name.")
        elif name not in on_record and (other := spellings.setdefault(plain(name), name)) != name:
            fault = f"{name} would be a new field beside {other}. Spell it the same, or choose another name."
            yield Problem(place, fault)


def _as_stored(value: _Value) -> _Value:
    """Adding zero turns an integer into a float, and -0.0 into 0.0."""
    return value + 0.0 if isinstance(value, int | float) else value


def _shown(value: _Value) -> str:
    return "blank" if value is None else repr(value) if isinstance(value, str) else figure(value, 15)
