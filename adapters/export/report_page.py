"""The board's report as one HTML page that needs no other file, no script and no network."""

from __future__ import annotations

from collections import Counter
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from groundrules.application.reporting.report import Report
from groundrules.domain.wording import counted, figure, instant, listed, printable
from ..output.charts import Series, chart


def report_html(report: Report) -> str:
    """The whole report, with its style and its charts inside it."""
    # One run may restate several launches, and counts once. It restates each index once at most.
    alike = Counter((row.index, row.recorded_at.date(), row.reason, row.kind) for row in report.corrections)
    runs = {(nth, *key[1:]) for key, count in alike.items() for nth in range(count)}
    charts = ((row, chart(row.name, [Series("Level", "", row.levels)])) for row in report.indices)
    return standalone_page(
        "report.html",
        report=report,
        restatements=sum(kind == "restatement" for *_, kind in runs),
        forward_corrections=sum(kind != "restatement" for *_, kind in runs),
        charts=[(row, drawn) for row, drawn in charts if drawn],
    )


def standalone_page(template: str, **context: Any) -> str:
    """Render a template that extends `page.html`. Every value is escaped."""
    return _templates().get_template(template).render(style=report_style(), **context)


def report_style() -> str:
    """The CSS inside the page. The console allows this style, and no other, by its hash."""
    return (files(__package__) / "templates" / "report.css").read_text(encoding="utf-8")


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_printable,
    )
    templates.filters |= {each.__name__: each for each in (counted, figure, instant, listed)}
    templates.filters["number"] = lambda value, spec: "" if value is None else format(value, spec)
    return templates


def _printable(value: Any) -> Any:
    """Users' text has its control characters spelt out. What a macro has rendered is left alone."""
    if isinstance(value, str) and not hasattr(value, "__html__"):
        return printable(value)
    return "" if value is None else value
