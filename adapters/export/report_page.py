"""The board's report as one HTML page that needs no other file, no script and no network."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from html import escape
from itertools import groupby
from typing import NamedTuple

from groundrules.application.reporting.report import IndexReturn, Report
from groundrules.domain.wording import counted, figure, instant, listed, printable
from ..output.charts import Series, chart

_MOST_CHANGES_OF_AN_INDEX = 30
_MOST_NAMED = 25
_WIDTH, _HEIGHT, _LEFT, _TOP = 280, 96, 44, 6
_STYLE = """
@page { size: A4; margin: 16mm 14mm }
body { font: 10pt/1.45 system-ui, sans-serif; color: #1b2430; background: #fff; max-width: 62rem;
  margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 20pt; margin: 0 } h3 { font-size: 10.5pt; margin: 1.2rem 0 .2rem; break-after: avoid }
h2 { font-size: 13pt; margin: 2rem 0 .5rem; border-bottom: 2px solid #1b2430; break-after: avoid }
p { margin: .4rem 0 } .quiet, th, figcaption span { color: #525d6b } .wide { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-size: 9pt } tr, figure { break-inside: avoid }
th, td { text-align: left; vertical-align: top; padding: .25rem .7rem .25rem 0;
  border-bottom: 1px solid #d9dee5 }
td { overflow-wrap: break-word } .figure, .date { white-space: nowrap; font-variant-numeric: tabular-nums }
th.figure { white-space: normal } .figure { text-align: right }
 strong.flag { color: #9c1c12 } code { overflow-wrap: anywhere }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr));
  gap: 1rem 1.4rem; margin-top: 1.4rem;
  align-items: end }
.charts.few { grid-template-columns: repeat(auto-fill, minmax(20rem, 1fr)) }
.charts.few text { font-size: 8px }
figure { margin: 0 } figcaption { font-weight: 600; font-size: 9pt }
figcaption span { float: right; margin-left: .6rem }
svg { width: 100%; display: block } svg text { font-size: 10px; fill: #525d6b } svg line { stroke: #d9dee5 }
svg path { fill: none; stroke: #15538f; stroke-width: 1.4; vector-effect: non-scaling-stroke;
  stroke-linejoin: round }
@media print { body { margin: 0; padding: 0; max-width: none }
  .wide { overflow: visible } table { font-size: 7.5pt } th, td { padding-right: .4rem } }
"""


class _Cell(NamedTuple):
    """Text with a style: `figure`, `date` or `flag`."""

    text: str
    style: str


_Value = _Cell | str | int | date | None


def report_html(report: Report) -> str:
    title = f"Index report, {report.start} to {report.end}"
    sections = (_summary, _returns, _changes, _exceptions, _holds, _corrections, _governance, _seal)
    return "\n".join(
        [
            '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title>\n<style>{_STYLE}</style>\n</head>\n<body>\n<main>\n<h1>{title}</h1>",
            *(html for section in sections for html in section(report)),
            "</main>\n</body>\n</html>\n",
        ]
    )


def _text(text: str) -> str:
    return escape(printable(text))


def _paragraph(text: str, style: str = "quiet") -> str:
    return f'<p class="{style}">{_text(text)}</p>'


def _styled(value: _Value) -> _Cell:
    if isinstance(value, datetime):
        return _Cell(f"{value:%Y-%m-%d %H:%M}", "date")
    if isinstance(value, date):
        return _Cell(str(value), "date")
    if isinstance(value, int):
        return _Cell(f"{value:,}", "figure")
    return value if isinstance(value, _Cell) else _Cell(value or "", "")


def _table(headings: str, rows: Iterable[Sequence[_Value]]) -> str:
    """`headings` are joined by commas."""
    body = [[_styled(value) for value in row] for row in rows]
    if not body:
        return _paragraph("None in this period.")

    def cell(text: str, style: str) -> str:
        if style == "flag":
            return f'<td><strong class="flag">{_text(text)}</strong></td>'
        return f'<td class="{style}">{_text(text)}</td>' if style else f"<td>{_text(text)}</td>"

    head = "".join(
        f'<th scope="col"{" class=figure" * (first.style == "figure")}>{heading}</th>'
        for heading, first in zip(headings.split(", "), body[0], strict=True)
    )
    lines = "\n".join(f"<tr>{''.join(cell(*each) for each in row)}</tr>" for row in body)
    return f'<div class="wide"><table><thead><tr>{head}</tr></thead><tbody>\n{lines}\n</tbody></table></div>'


def _number(value: float | None, form: str) -> _Cell:
    return _Cell("" if value is None else format(value, form), "figure")


def _flagged(words: str, *, when: bool) -> _Cell:
    return _Cell(words, "flag" if when else "")


def _summary(report: Report) -> Iterator[str]:
    urgent = sum(row.urgent for row in report.exceptions)
    # One run may restate several launches.
    events = {((row.recorded_at.date(), row.reason), row.kind) for row in report.corrections}
    restated = sum(kind == "restatement" for _, kind in events)
    counts = (
        counted(len({row.cause for row in report.reviews}), "review date"),
        counted(len(report.changes), "change between reviews", "changes between reviews"),
        counted(len(report.exceptions), "exception") + (f" ({urgent} urgent)" if urgent else ""),
        counted(sum(row.outcome != "published through" for row in report.holds), "hold"),
        counted(restated, "restatement"),
        counted(len(events) - restated, "forward correction"),
    )
    yield _paragraph(f"{counted(len(report.indices), 'index', 'indices')}: {', '.join(counts)}.", "")
    for words, indices in (
        ("went out through an open finding", [row.index for row in report.indices if row.days_in_doubt]),
        ("stand with a known error", [row.index for row in report.indices if row.days_in_error]),
    ):
        if indices:
            yield f'<p><strong class="flag">Some closes {words}:</strong> {_text(listed(indices))}.</p>'


def _returns(report: Report) -> Iterator[str]:
    yield "<h2>Returns</h2>"
    yield _paragraph(
        "Returns run from the close before the period, or from a later launch. Turnover is one way: half the "
        "sum of the changes in weight at each open."
    )
    yield _table(
        "Index, Currency, From, To, Level, Price return, Total return, Net return, Lines, In, Out, Turnover",
        (
            (
                row.index,
                *(row.currency, row.start_date, row.end_date, _number(row.end_level, ",.2f")),
                *(_number(each, "+.2%") for each in (row.price_return, row.total_return, row.net_return)),
                *(row.constituents, row.additions, row.removals, _number(row.turnover, ".2%")),
            )
            for row in report.indices
        ),
    )
    yield f'<div class="charts{" few" * (len(report.indices) <= 6)}">'
    yield from map(_chart, report.indices)
    yield "</div>"


def _chart(row: IndexReturn) -> str:
    drawn = chart(row.name, [Series("Level", "", row.levels)])
    if drawn is None:
        return ""
    parts = []
    for at, label in drawn.value_ticks:
        y = round(_TOP + at * _HEIGHT / 100, 1)
        parts.append(f'<line x1="{_LEFT}" x2="{_LEFT + _WIDTH}" y1="{y}" y2="{y}"/>')
        parts.append(f'<text x="{_LEFT - 4}" y="{y + 3}" text-anchor="end">{label}</text>')
    for at, label in drawn.date_ticks[:: 1 + (len(drawn.date_ticks) > 4)]:
        x, anchor = round(_LEFT + at * _WIDTH / 100, 1), "end" if at > 92 else "middle"
        parts.append(f'<text x="{x}" y="{_TOP + _HEIGHT + 14}" text-anchor="{anchor}">{label}</text>')
    placing = f"translate({_LEFT} {_TOP}) scale({_WIDTH / 100} {_HEIGHT / 100})"
    label = _text(f"The level of {row.index}, from {row.start_level:,.2f} to {row.end_level:,.2f}")
    return (
        f"<figure><figcaption><span>{_number(row.price_return, '+.2%').text}</span>"
        f"{_text(row.name)}</figcaption>"
        f'<svg role="img" aria-label="{label}" viewBox="0 0 {_LEFT + _WIDTH + 2} {_TOP + _HEIGHT + 18}">'
        f'{"".join(parts)}<path transform="{placing}" d="{drawn.lines[0][1]}"/></svg></figure>'
    )


def _changes(report: Report) -> Iterator[str]:
    yield "<h2>Reviews</h2>"
    yield _table(
        "Effective, Index, Clause, Joined, Left, Turnover",
        (
            (
                *(row.date, _Cell(row.index, "date"), row.rule),
                *(listed(names, _MOST_NAMED) or "none" for names in (row.joined, row.left)),
                _number(row.turnover, ".2%"),
            )
            for row in report.reviews
        ),
    )
    yield "<h2>Changes between reviews</h2>"
    if not report.changes:
        yield _paragraph("None in this period.")
    for index, group in groupby(report.changes, lambda row: row.index):
        rows = list(group)
        yield f"<h3>{_text(index)}</h3>"
        yield _table(
            "Effective, Security, Change, Clause, Cause",
            (
                (
                    row.date,
                    f"{row.security} ({row.name})" if row.name else row.security,
                    row.change,
                    row.rule,
                    row.why,
                )
                for row in rows[:_MOST_CHANGES_OF_AN_INDEX]
            ),
        )
        if (rest := len(rows) - _MOST_CHANGES_OF_AN_INDEX) > 0:
            yield _paragraph(f"The report's JSON form has {counted(rest, 'more change')}.")


def _exceptions(report: Report) -> Iterator[str]:
    yield "<h2>Exceptions</h2>"
    yield _table(
        "Effective, Security, What was decided, Reason, Approved by, Status",
        (
            (
                *(row.date, row.security, row.terms, row.reason, row.approved_by.replace(";", " and ")),
                _flagged(
                    ", ".join(["Urgent"] * row.urgent + ["Withdrawn"] * row.withdrawn) or "Ordinary",
                    when=row.urgent,
                ),
            )
            for row in report.exceptions
        ),
    )


def _holds(report: Report) -> Iterator[str]:
    yield "<h2>Holds</h2>"
    yield _paragraph("Those that an attempt to publish met. A slip that was mended before then is no hold.")
    yield _table(
        "Day, Security, Cause, Indices, Size (bp), Outcome",
        (
            (
                *(
                    row.date,
                    row.security,
                    row.cause,
                    listed(row.indices, 3),
                    _number(row.impact_bp or None, ",.2f"),
                ),
                _flagged(row.outcome, when=row.outcome in ("held", "published through")),
            )
            for row in report.holds
        ),
    )
    yield "<h2>Acknowledgements</h2>"
    yield _table(
        "Recorded (UTC), By, Finding, Reason",
        (
            (row.recorded_at, row.by, row.finding, row.reason + " (withdrawn since)" * row.withdrawn)
            for row in report.acknowledgements
        ),
    )


def _corrections(report: Report) -> Iterator[str]:
    yield "<h2>Restatements and forward corrections</h2>"
    yield _paragraph("An error is the published figure over the right one, on the day when it was largest.")
    felt = [row for row in report.corrections if any(d.error_bp != 0 or d.return_error_bp for d in row.days)]
    # One that moved no figure of any index is still shown, once.
    unfelt = {row.position: row for row in reversed(report.corrections)}
    rows = felt + [row for position, row in unfelt.items() if all(position != each.position for each in felt)]
    yield _table(
        "Recorded (UTC), By, Kind, Index, From, To, Level (bp), Total return (bp), Reason",
        (
            (
                *(
                    row.recorded_at,
                    row.recorded_by,
                    row.kind,
                    _Cell(row.index, "date"),
                    row.first_day,
                    row.last_day,
                ),
                *(_number(error, "+,.2f") for error in (row.largest_error_bp, row.largest_return_error_bp)),
                row.reason + " (some days were withdrawn)" * any(day.right is None for day in row.days),
            )
            for row in sorted(rows, key=lambda row: row.position)
        ),
    )
    yield "<h2>Corrections to the input</h2>"
    yield _table(
        "Recorded (UTC), By, Entry, What was done, Reason, Approved by",
        ((r.recorded_at, r.by, r.entry, r.summary, r.reason, r.approved_by) for r in report.mended_input),
    )


def _governance(report: Report) -> Iterator[str]:
    yield "<h2>Launches, amendments and cessations</h2>"
    yield _table(
        "Day, Kind, What was decided, Recorded by",
        (
            (r.date, r.kind, r.terms + " (withdrawn since)" * r.withdrawn, r.recorded_by)
            for r in report.mandates
        ),
    )
    yield "<h2>Changes to the controls</h2>"
    yield _table(
        "Recorded (UTC), By, Change, Reason, Approved by",
        (
            (row.recorded_at, row.by, row.words, row.reason, row.approved_by)
            for row in report.controls_changes
        ),
    )
    four_eyes = "on" if report.controls.four_eyes else "off"
    hold = figure(report.controls.hold_bp)
    yield _paragraph(
        f"Now in force: a finding holds at {hold} bp, and four eyes are {four_eyes}.",
        "",
    )


def _seal(report: Report) -> Iterator[str]:
    yield "<h2>Seal</h2>"
    yield _paragraph(
        f"This report rests on the ledger as it stood on {instant(report.known_at)}. Keep the seal: this "
        "command proves later that nothing up to it was changed or cut off."
    )
    yield f"<p><code>groundrules verify --seal {report.seal}</code></p>"
