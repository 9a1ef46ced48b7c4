"""`cancel`: withdraw one thing by its id, by a new event."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from datetime import date

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.errors import InputError, NotFoundError, nearest
from groundrules.domain.events.recorded import SecurityWithdrawn, WithholdingWithdrawn
from groundrules.domain.market.closes import withdrawal_event
from groundrules.domain.messages import Cure, Message, call
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.wording import counted, listed
from groundrules.projections.index_state.moments import parse_date
from groundrules.projections.read_model import journal, queries
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.securities import security_meant
from groundrules.storage import streams
from ..journal.entry import Entry
from ..recording.earlier_input import closes_dated
from ..recording.quotes import add_rates
from ..recording.rows import note_presence_changed
from ..recording.snapshots.late_actions import keep_snapshot_counts
from ..recording.user_fields import parts_on_record
from .withdrawal import Cancellation, committed, recount_priced_dates, withdraw_launch

__all__ = ["Cancellation", "cancel", "draft_cancel"]
_DATE = r"(\d{4}-\d\d-\d\d)"


def cancel(model: ReadModel, event_id: str, reason: str, *, by: str) -> Cancellation:
    """Withdraw a fact by its own id, or anything else by an id of one of the forms in `_WITHDRAWERS`."""
    return committed(model, lambda: draft_cancel(model, event_id, reason), by)


def draft_cancel(model: ReadModel, event_id: str, reason: str) -> tuple[Entry, Cancellation]:
    """The entry that would cancel something, not committed."""
    entry = Entry(model)
    entry.totals = attrs.evolve(entry.totals, cancels=event_id)
    what = _withdraw(entry, event_id, reason)
    if what is None:
        return entry, Cancellation(event_id, f"{event_id} was cancelled already.", None)
    warnings = list(keep_snapshot_counts(entry).values())
    entry.finish("cancel", f"Cancelled {what}", reason)
    return entry, Cancellation(
        event_id, f"Cancelled {what}", entry.totals.affects_from, warnings, proposal=f"Would cancel {what}"
    )


def _withdraw(entry: Entry, event_id: str, reason: str) -> str | None:
    """Withdraw what has this id, and say what it was. None if it was cancelled already."""
    if fact := queries.fact_with_id(entry.known, event_id):
        entry.withdraw(fact, reason)
        return f"{event_id}, the {fact.kind} effective {fact.day}."
    for pattern, withdraw in _WITHDRAWERS.items():
        if (match := re.fullmatch(pattern, event_id)) and (said := withdraw(entry, reason, *match.groups())):
            return f"{entry.totals.cancels}{said}"
    is_cancelled = not {event_id, entry.totals.cancels}.isdisjoint(journal.cancellations(entry.known))
    if is_cancelled or queries.was_ever_recorded(entry.known, event_id):
        return None
    raise NotFoundError(Message(f"Nothing on record has the id {event_id}.", _hint(entry, event_id)))


def _hint(entry: Entry, name: str) -> str:
    """What somebody who gave an unknown id probably wants, with a leading space."""
    launches = entry.inputs.launches
    if (family := family_of(name.removeprefix("launch:"))) in launches:
        return Message(
            " To end the index and keep its history, use ",
            call("cease", family, on=..., reason=...),
            ". To withdraw the whole launch: ",
            _cancel(f"launch:{family}"),
        )
    if name in entry.inputs.securities:
        return Message(" To withdraw that security: ", _cancel(f"security:{name}"))
    if (number := name.removeprefix("entry:")).isdecimal() and len(number) < 19:
        return Message(
            " To withdraw all that an entry recorded: ", call("undo", entry=int(number), reason=...)
        )
    if from_file := [each.entry for each in journal.entries(entry.known, limit=1000) if name in each.sources]:
        undo = call("undo", entry=from_file[-1], reason=...)
        return Message(" To withdraw all that was recorded with that file: ", undo)
    ids = [*queries.recent_fact_ids(entry.known), *(f"launch:{family}" for family in launches)]
    return nearest(name, ids) or Message(" To see the ids: ", call("log"))


def _cancel(event_id: str) -> Cure:
    return call("cancel", event_id=event_id, reason=...)


def _prices(entry: Entry, _: str, name: str | None, dated: str) -> str | None:
    day = parse_date(dated)
    on_record = closes_dated(entry.inputs, day)
    if name is not None and name not in on_record:
        name = _ticker_meant(entry.known, name, day, on_record)
        entry.totals = attrs.evolve(entry.totals, cancels=f"price:{name}:{day}")
    wanted = on_record.keys() if name is None else on_record.keys() & {name}
    numbers = [number for number, ticker in enumerate(entry.inputs.tickers) if ticker in wanted]
    if not numbers:
        return None
    entry.add(streams.of_day(day), withdrawal_event(day, np.array(numbers)))
    entry.has_input_on(day)
    if day in (entry.totals.first_priced, entry.totals.last_priced):
        recount_priced_dates(entry)
        _refuse_if_a_launch_needs_them(entry, day)
    return "." if name else f": {counted(len(numbers), 'price')}."


def _refuse_if_a_launch_needs_them(entry: Entry, day: date) -> None:
    """A launch outside the dates that have closes would be left with no level, though it was published."""
    first, last = entry.totals.first_priced or date.max, entry.totals.last_priced or date.min
    for launch in entry.inputs.launches.values():
        if not first <= launch.day <= last:
            raise InputError(
                Message(
                    f"{launch.family} was launched on the closes of {day}, and would be left with none. ",
                    "Replace them with ",
                    call("record", correct=...),
                    ", or withdraw the launch first: ",
                    _cancel(f"launch:{launch.family}"),
                )
            )


def _ticker_meant(known: KnownLedger, name: str, day: date, priced: Collection[str]) -> str:
    """The ticker of a date's close, for any name that a search accepts. `priced` are those that have one."""
    day = index_days.on_or_after(day)
    tickers = known.directory.tickers_counted(security_meant(known, name, day), day)
    return next((ticker for ticker in tickers if ticker in priced), tickers[0] if tickers else name)


def _rates(entry: Entry, _: str, pair: str | None, dated: str) -> str | None:
    day = parse_date(dated)
    on_record = entry.inputs.day(index_days.on_or_after(day)).rates.get(day, {})
    pairs = tuple(sorted(each for each in on_record if pair in (None, each)))
    if not pairs:
        return None
    add_rates(entry, day, pairs, np.full(len(pairs), np.nan))
    return "." if pair else f": {counted(len(pairs), 'rate')}."


def _launch(entry: Entry, reason: str, family: str) -> str | None:
    if (launch := entry.inputs.launches.get(family)) is None:
        return None
    withdraw_launch(entry, launch, reason)
    return f", of {launch.day}. Its levels are withdrawn, and its id is free."


def _security(entry: Entry, reason: str, security: str) -> str | None:
    if security not in entry.inputs.securities:
        return None
    needing = [fact.id for _, fact in queries.facts_naming(entry.known, [security])]
    needing += [
        f"launch:{launch.family}"
        for launch in entry.inputs.launches.values()
        if security in dict(launch.constituents or ())
    ]
    if needing:
        raise InputError(f"{security} is named by {listed(needing)}. Cancel those first.")
    entry.add(streams.SECURITIES, SecurityWithdrawn(security=security, reason=reason))
    note_presence_changed(entry, entry.inputs.securities[security])
    return ". Its closes are kept, and count for nobody."


def _withholding(entry: Entry, reason: str, country: str, dated: str | None) -> str | None:
    effective = parse_date(dated) if dated else None
    if (country, effective) not in entry.inputs.withholding:
        return None
    entry.add(streams.WITHHOLDING, WithholdingWithdrawn(country=country, effective=effective, reason=reason))
    entry.affects(effective)
    return "."


def _field(entry: Entry, reason: str, field: str, dated: str) -> str | None:
    parts = parts_on_record(entry, field, parse_date(dated))
    for part in parts:
        entry.withdraw(part, reason)
    securities = {security for part in parts for security, _ in part.values}
    return f": {counted(len(securities), 'value')}." if parts else None


_WITHDRAWERS: dict[str, Callable[..., str | None]] = {
    f"(?:price:(.+)|prices):{_DATE}": _prices,
    f"(?:rate:(.+)|rates):{_DATE}": _rates,
    f"field:(.+):{_DATE}": _field,
    "launch:(.+)": _launch,
    "security:(.+)": _security,
    f"withholding:([A-Z]+)(?::{_DATE})?": _withholding,
}
"""For each form of id, what withdraws it. That gives the end of the summary, or None if it finds nothing."""
