"""Reads one table by its kind, adds it to a batch, and says in a few words what it held."""

from __future__ import annotations

from datetime import date

from groundrules.application.journal.batch import AmbiguousTable, Batch
from groundrules.domain.errors import Place, Problem
from groundrules.domain.messages import Message, option
from groundrules.domain.wording import counted
from ..column_names import ACTION_COLUMNS
from ..events.actions import Facts, as_declared, read_actions
from ..events.notices import has_split_factors, pending_odd_split, unread_actions
from ..events.reading import read_events
from ..tables.fields import read_fields
from ..tables.quotes import read_quotes
from ..tables.records import read_weights, read_withholding
from ..tables.securities import read_securities
from ..tables.snapshots import read_snapshots
from ..tables.table import Found, Table
from ..values.cells import shown_list
from ..values.codes import pair_in


def add_table(batch: Batch, found: Found) -> str:
    """Add a table to the batch, and give words such as `3 withholding rates`."""
    kind = found.header.table
    if kind in ("prices", "rates"):
        return _add_quotes(batch, found)
    table = found.whole()
    if table.is_snapshot:
        batch.snapshots += (snapshots := read_snapshots(table))
        rows = counted(sum(len(each.rows) for each in snapshots), "row")
        if len(snapshots) == 1:
            return f"a snapshot of {rows} on {snapshots[0].day}"
        return f"{counted(len(snapshots), 'snapshot')} of {rows} in all"
    if kind == "securities":
        return counted(read_securities(table, batch), "security", "securities")
    if kind == "withholding":
        batch.withholding += (rates := read_withholding(table))
        return counted(len(rates), "withholding rate")
    if kind == "weights":
        batch.weights += (weights := read_weights(table))
        return counted(len(weights), "weight")
    if kind == "fields":
        batch.fields += (values := read_fields(table))
        names = sorted({each.field for _, each in values})
        return counted(len(values), "field value") + (f" of {shown_list(names)}" if names else "")
    return _add_events(batch, table)


def _add_events(batch: Batch, table: Table) -> str:
    earlier_notices = len(batch.notices)
    facts = read_actions(table, batch) if table.header.table == "actions" else read_events(table, batch)
    table.report.raise_faults()
    notices = len(batch.notices) - earlier_notices
    if table.grid.quirks.restated_dividends:
        facts = as_declared(facts, table.report)
    _add_facts(batch, table, facts)
    return counted(notices, "notice") if notices else counted(len(facts), "event")


def _add_facts(batch: Batch, table: Table, facts: Facts) -> Facts:
    """Add facts, but leave pending any that need looking up. Gives those that were added."""
    certain, pending = Facts(), list(unread_actions(table))
    is_vendors = has_split_factors(table)
    for place, fact in facts:
        if is_vendors and (notice := pending_odd_split(place, fact)):
            pending.append(notice)
        else:
            certain.append((place, fact))
    batch.facts += certain
    batch.notices += pending
    # Unlike a feed's notices, these are kept for a security that is recorded later.
    batch.incidental_facts.update(row.notice.id for row in pending)
    table.report.count(len(pending), "action", "left pending, to be looked up")
    return certain


def _add_quotes(batch: Batch, found: Found) -> str:
    """Add a table of prices or rates a chunk at a time, with any dividends and splits beside its closes."""
    is_prices, report = found.header.table == "prices", found.report
    count, symbols, days, facts = 0, set[str](), list[int](), Facts()
    for table in found.chunks():
        for part in read_quotes(table):
            count += len(part.day)
            symbols.update(part.symbols)
            days += int(part.day.min()), int(part.day.max())
            (batch.prices if is_prices else batch.rates).append(part)
        facts += read_actions(table, batch)
        if report.is_cut_off:
            break
    report.raise_faults()
    facts = _add_facts(batch, table, facts)
    batch.incidental_facts.update(fact.id for _, fact in facts)
    for name in ACTION_COLUMNS:
        report.count(
            sum(fact.kind == name for _, fact in facts), name.replace("_", " "), "taken from its column"
        )
    if is_prices and (problem := _could_be_rates(found, symbols)):
        batch.ambiguous.append(AmbiguousTable(frozenset(symbols), problem))
    if found.header.adjusted_by:
        batch.adjusted_tickers.update(symbols)
        report.note("closes accepted as back-adjusted")
    what = counted(count, found.header.table[:-1])
    if not count:
        return what
    first, last = date.fromordinal(min(days)), date.fromordinal(max(days))
    names = ("security", "securities") if is_prices else ("currency pair", "currency pairs")
    when = f"on {first}" if first == last else f"from {first} to {last}"
    return f"{what} of {counted(len(symbols), *names)} {when}"


def _could_be_rates(found: Found, names: set[str]) -> Problem | None:
    """The refusal for a table of prices that nothing but its names can tell from a table of rates."""
    grid, header, options, _ = found
    if options.table or not names:
        return None
    if header.wide:
        as_rates = option(table="rates", columns={next(iter(header.wide.values())): "BASE/QUOTE"})
    elif "security" in header.positions and all(map(pair_in, names)):
        as_rates = option(table="rates", columns={header.labels[header.positions["security"]]: "pair"})
    else:
        return None
    message = Message(
        f"it could hold prices or exchange rates, and none of {shown_list(sorted(names))} is a security on ",
        "record. For prices, record the securities first or use ",
        option(table="prices"),
        ". For rates, use ",
        as_rates,
        ", and map each other column likewise." if header.wide else ".",
    )
    return Problem(Place(grid.source), message)
