"""What `record` refuses, beyond what one row can show."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from groundrules.domain import index_days
from groundrules.domain.errors import Place, Problem, nearest
from groundrules.domain.exchange_rates import major_unit
from groundrules.domain.facts import Fact, RuleException, Security
from groundrules.domain.rulebook.groups import Groups, family_of
from groundrules.domain.rulebook.measures import CLASSIFICATIONS
from groundrules.domain.rulebook.model import Rulebook
from groundrules.projections.read_model.directory import Directory
from ..calculation.inputs import Inputs
from ..journal.batch import AmbiguousTable, OtherIdentifier, SharedSign
from ..journal.entry import Entry
from .names import names_in

_DOLLARS = "AUD BBD BMD BND BSD BZD CAD FJD GYD HKD JMD KYD NAD NZD SGD TTD TWD USD XCD ZWL"
_WRITTEN_WITH = {
    "$": f"{_DOLLARS} ARS BRL CLP COP DOP MOP MXN UYU",
    "¥": "CNH CNY JPY",
    "kr": "DKK ISK NOK SEK",
}
"""The currencies that share each of the commonest signs."""


def company_problems(inputs: Inputs, rows: Sequence[tuple[Place, Security]]) -> Iterator[Problem]:
    """Lines that differ in country or classification from another line of their company."""
    if not rows:
        return
    given = {security.security for _, security in rows}
    first_line = {s.company or s.security: s for s in inputs.securities.values() if s.security not in given}
    for place, line in rows:
        company = line.company or line.security
        other = first_line.setdefault(company, line)
        for column in ("country", *CLASSIFICATIONS):
            if (mine := getattr(line, column)) != (theirs := getattr(other, column)):
                yield Problem(
                    place._replace(column=column),
                    f"{line.security} has {mine or 'none'}, but {other.security}, also a line of {company}, "
                    f"has {theirs or 'none'}. Lines of a company must agree.",
                )


def exception_problems(
    entry: Entry, rows: Sequence[tuple[Place, Fact]], built_in: Callable[[str], Rulebook | None]
) -> Iterator[Problem]:
    """Exceptions that name no index of their launch, or ask for what its rules cannot do."""
    for place, fact in rows:
        if not isinstance(fact, RuleException):
            continue
        if fact.action == "liquidity":
            yield from _raised_thresholds(entry, place, fact)
        if fact.index is None:
            continue
        family, inputs = family_of(fact.index), entry.inputs
        rulebook = inputs.rulebook_on(family, fact.day) if family in inputs.launches else built_in(family)
        if rulebook is None:
            continue
        ids = [family, *(index.id for index in Groups(rulebook).published(family))]
        if fact.index not in ids:
            words = f"{family} has no index {fact.index}.{nearest(fact.index, ids)}"
            yield Problem(place._replace(column="index"), words)
        elif fact.action == "recap":
            from groundrules.domain.index.membership import recap_fault

            if fault := recap_fault(rulebook, fact):
                yield Problem(place._replace(column="effective" if rulebook.capping else "index"), fault)


def _raised_thresholds(entry: Entry, place: Place, fact: RuleException) -> list[Problem]:
    from groundrules.domain.market.liquidity import threshold_fault

    rulebooks = (entry.inputs.rulebook_on(family, fact.day) for family in entry.inputs.launches)
    faults = {threshold_fault(r.parent, fact) for r in rulebooks if r.reading.liquidity_exceptions_only_lower}
    return [Problem(place._replace(column="fraction"), fault) for fault in sorted(filter(None, faults))]


def ambiguous_table_problems(tables: Sequence[AmbiguousTable], directory: Directory) -> list[Problem]:
    """Tables that could hold rates as well as prices, and that name no security on record."""
    known = directory.names | directory.holders.keys() if tables else set()
    return [table.problem for table in tables if known.isdisjoint(table.names)]


def identifier_problems(rows: Sequence[OtherIdentifier], directory: Directory) -> Iterator[Problem]:
    """Rows whose ticker and identifier mean different securities. An unknown one contradicts nothing."""
    for row in rows:
        # An action may be told under the identifier that it ends, or the one that it starts.
        days = (index_days.shift(row.day, -1), row.day)
        if (security := directory.subject(row.security, row.day)) is None:
            continue
        meant = {security, directory.owner_of_closes(row.security, row.day)}
        own = [directory.value(each, row.column, day) for each in meant if each for day in days]
        if row.value in own:
            continue
        holders = sorted(
            holder
            for holder, field in directory.holders.get(row.value, ())
            if holder not in meant and directory.value(holder, field, row.day) == row.value
        )
        label = row.column.upper()
        if holders:
            yield Problem(
                row.place, f"{row.value} is the {label} of {holders[0]}, not of {row.security}. Mend one."
            )
        elif stated := directory.value(security, row.column, row.day):
            fault = f"{row.security} has the {label} {stated} on record, not {row.value}. "
            yield Problem(row.place, fault + "Mend the row, or record a rename that gives the new one.")


def sign_problems(rows: Sequence[SharedSign], directory: Directory) -> Iterator[Problem]:
    """Money whose sign cannot be that of its security's currency, such as dollars on a line in pence."""
    for place, name, day, sign in rows:
        security, users = directory.lookup(name, day), _WRITTEN_WITH.get(sign.lower().rstrip("."))
        currency = security and directory.value(security, "currency", day)
        if currency and users and major_unit(currency) not in users.split():
            fault = f"it is marked {sign}, but {name} is priced in {currency}. "
            yield Problem(place, fault + "Write the code of its currency in place of the sign.")


def unknown_names(rows: Sequence[tuple[Place, Fact]], directory: Directory) -> Iterator[tuple[Place, str]]:
    """Each name in these facts that is nobody's on the fact's day, with its place."""
    companies = directory.companies
    for place, fact in rows:
        if fact.security not in companies or fact.COUNTERPARTY:
            for column, name in names_in(fact):
                if directory.subject_of(fact, name) is None:
                    yield place._replace(column=column), name
