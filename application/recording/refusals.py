"""What `record` refuses or warns of, beyond what one row can show."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from datetime import date

from groundrules.domain.errors import Place, Problem, nearest
from groundrules.domain.events.recorded import TickersListed
from groundrules.domain.facts import Fact, RuleException, Security
from groundrules.domain.market.securities import CLASSIFICATIONS
from groundrules.domain.rulebook.groups import Groups, family_of
from groundrules.domain.rulebook.model import Rulebook
from groundrules.domain.wording import listed
from groundrules.projections.read_model.queries import facts_until
from ..journal.batch import Batch
from ..journal.entry import Entry


def company_problems(entry: Entry, rows: Sequence[tuple[Place, Security]]) -> Iterator[Problem]:
    if not rows:
        return
    given = {security.security for _, security in rows}
    first_line = {
        s.company or s.security: s for s in entry.inputs.securities.values() if s.security not in given
    }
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
    for place, fact in rows:
        if isinstance(fact, RuleException) and fact.index is not None:
            family = family_of(fact.index)
            rulebook = _rulebook_on(entry, family, fact.day) or built_in(family)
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


def _rulebook_on(entry: Entry, family: str, day: date) -> Rulebook | None:
    amendments = [fact for fact in entry.inputs.amendments if fact.index == family and fact.day <= day]
    latest = max(amendments, key=lambda fact: fact.day, default=entry.inputs.launches.get(family))
    return latest.rulebook if latest else None


def _known_ids(entry: Entry, batch: Batch) -> set[str]:
    made = (getattr(fact, "child", None) or getattr(fact, "ticker", None) for _, fact in batch.facts)
    return entry.known.security_ids() | {s.security for _, s in batch.securities} | set(filter(None, made))


def _unknown(batch: Batch, known: set[str]) -> Iterator[tuple[Place, Fact, str]]:
    for place, fact in batch.facts:
        for column in ("security", "acquirer", "replaces"):
            if (name := getattr(fact, column, None)) and name not in known:
                yield place._replace(column=column), fact, name


def unknown_security_problems(entry: Entry, batch: Batch) -> Iterator[Problem]:
    known = _known_ids(entry, batch)
    for place, _, name in _unknown(batch, known):
        yield Problem(
            place, f"{name} is not a security on record.{nearest(name, known) or ' Record it first.'}"
        )


def warnings_about(entry: Entry, batch: Batch) -> Iterator[str]:
    """What looks odd in a batch. The entry must already hold its events."""
    if not entry.events:
        return
    tickers = [
        ticker for _, event in entry.events if isinstance(event, TickersListed) for ticker in event.tickers
    ]
    known = _known_ids(entry, batch) if tickers or batch.facts else set()
    if strangers := [ticker for ticker in tickers if ticker not in known]:
        yield f"Prices are kept for securities that are not on record: {listed(strangers)}."
    if unknown := sorted({name for _, _, name in _unknown(batch, known)}):
        yield (
            f"Facts are kept about securities that are not on record: {listed(unknown)}. "
            "A run stops at such a fact unless its security is recorded by then."
        )
    if early := _share_changes_before_prices(entry, batch):
        yield (
            f"These facts change shares on or before the first priced day, {entry.totals.first_priced}: "
            f"{listed(early)}. A security's row must give its shares before them, or they count twice."
        )
    exceptions = {family_of(f.index) for _, f in batch.facts if isinstance(f, RuleException) and f.index}
    if entry.inputs.launches and (waiting := sorted(exceptions - entry.inputs.launches.keys())):
        yield f"Exceptions wait for indices that are not launched: {listed(waiting)}."


def _share_changes_before_prices(entry: Entry, batch: Batch) -> list[str]:
    first = entry.totals.first_priced
    if first is None:
        return []
    candidates = [fact for _, fact in batch.facts]
    if entry.inputs.totals.first_priced is None:
        candidates += facts_until(entry.known, first)
    return sorted({fact.id for fact in candidates if fact.changes_shares and fact.day <= first})
