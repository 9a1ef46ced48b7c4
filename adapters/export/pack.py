"""`export`: which files there are. Their bytes depend only on the ledger up to one position."""

from __future__ import annotations

import re
from hashlib import sha256
from pathlib import Path

from groundrules.domain import wording
from groundrules.domain.wording import printable
from groundrules.projections.audit.evidence import AuditTables
from groundrules.projections.audit.explain_day import explain_day
from groundrules.projections.index_state.holdings import fold_to
from groundrules.projections.index_state.moments import When, moment_of
from groundrules.projections.index_state.snapshot import snapshot
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.results.rows import Rows
from groundrules.storage.seal import seal_at
from ..output.csv_and_json import to_csv, to_json
from . import subscribers
from .folder import Export, ExportedFile, put
from .workbook import workbook

_Files = dict[str, tuple[str, str | bytes]]
"""By name: what a file holds, and its content."""


def export(known: KnownLedger, index: str, at: When | None, folder: Path) -> Export:
    moment, family = moment_of(known, index, at), known.index(index).family
    state = snapshot(known, index, moment, fold_to(known, family, moment.day, moment.phase))
    # Asked by the moment and not by `at`, so that any two ways of naming it give the same files.
    day = explain_day(known, index, moment.day if moment.phase == "close" else moment.since)
    seal, recorded = seal_at(known.store, known.position), known.recording(known.position).at
    tables = AuditTables(known, index, moment)
    audit: _Files = {
        "recompute.xlsx": ("Formulas that recompute the level", workbook(state, seal, recorded)),
        "rulebook.json": ("The rulebook in force", to_json(known.rulebook(family, moment.day))),
        "explanation.txt": ("Why the level moved", "".join(f"{printable(s)}\n" for s in day.sentences)),
        "effects.csv": (
            "The day's move by constituent",
            to_csv(day.contributions.columns, day.contributions.to_tuples()),
        ),
        "divisor.csv": ("The day's steps of the divisor", to_csv(day.steps.columns, day.steps.to_tuples())),
        "securities.csv": ("Every security as recorded", to_csv(*tables.securities())),
        "facts.csv": ("Every fact up to the day, withdrawn ones too", to_csv(*tables.facts())),
        "prices.csv": ("The closes recorded for the day and the day before", to_csv(*tables.prices())),
        "rates.csv": ("The rates in force on the day and the day before", to_csv(*tables.rates())),
        "withholding.csv": ("The tax rates behind the net return", to_csv(*tables.withholding())),
        "decisions.csv": (
            "Every adjustment since the launch, with its evidence",
            to_csv(*tables.decisions()),
        ),
        "reviews.csv": ("The ranks at each review", to_csv(*tables.reviews())),
        "levels.csv": ("Every close since the launch, superseded ones too", to_csv(*tables.levels())),
        "exceptions.csv": ("Exceptions, with their reasons and approvers", to_csv(*tables.exceptions())),
        "restatements.csv": ("Restatements that reach the day", to_csv(*tables.restatements())),
        "seal.txt": ("The ledger's seal, for `verify --seal`", f"{seal}\n"),
    }
    heading = (
        f"Audit pack of {index} at the {moment.phase} of {moment.day}, as known at position "
        f"{known.position}, which was recorded on {wording.instant(recorded)}."
    )
    audit["README.txt"] = ("What each file holds", _contents(heading, audit, seal))
    stem = f"{re.sub('[^A-Za-z0-9._-]', '_', index)}-{moment.day}{'-open' if moment.phase == 'open' else ''}"
    files: _Files = {
        f"valuation-{stem}.csv": ("The level, returns and divisor", subscribers.valuation(state, day)),
        f"constituents-{stem}.csv": ("Each constituent and its weight", subscribers.constituents(state)),
        f"notice-{stem}.csv": (
            "The day's changes, and those to come",
            subscribers.notice(known, state, moment, day),
        ),
        **{f"audit-{stem}/{name}": file for name, file in audit.items()},
    }
    sums = "".join(f"{_digest(content)}  {name}\n" for name, (_, content) in files.items())
    files[f"audit-{stem}/SHA256SUMS"] = ("The other files' checksums", sums)
    put(folder, {name: _as_bytes(content) for name, (_, content) in files.items()})
    listed = (ExportedFile(name, holds, _digest(content)) for name, (holds, content) in files.items())
    return Export(index, moment.day, moment.phase, str(folder), seal, Rows(ExportedFile, listed), moment.note)


def _contents(heading: str, audit: _Files, seal: str) -> str:
    lines = [printable(heading), "", *(f"{name:18}{holds}" for name, (holds, _) in audit.items()), ""]
    lines += [
        "To check the files, run `sha256sum -c` on SHA256SUMS from the folder above this one.",
        f"To check the ledger: groundrules verify --seal {seal}",
        "In the CSV files, an apostrophe is put before text that a spreadsheet would take for a formula.",
    ]
    return "\n".join(lines) + "\n"


def _as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def _digest(content: str | bytes) -> str:
    return sha256(_as_bytes(content)).hexdigest()
