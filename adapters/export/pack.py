"""`export`: which files there are. Their bytes depend only on the ledger up to one position."""

from __future__ import annotations

import shlex
from hashlib import sha256
from pathlib import Path
from typing import Any

from groundrules.application.delivery.day_reports import day_report
from groundrules.application.publishing.bulletins import Bulletins
from groundrules.application.publishing.holds import Hold
from groundrules.application.publishing.results import held_error
from groundrules.domain import wording
from groundrules.domain.errors import InputError
from groundrules.domain.messages import Cure, joined, worded
from groundrules.domain.wording import printable
from groundrules.projections.audit.evidence import AuditTables
from groundrules.projections.audit.explain_day import explain_day
from groundrules.projections.index_state.moments import When
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.results.rows import Rows, Table
from groundrules.storage.seal import seal_at
from ..output.csv_and_json import to_csv, to_json
from . import subscribers
from .folder import Export, ExportedFile, put
from .manifests import Manifests
from .subscribers import SubscriberFile
from .workbook import workbook

_Files = dict[str, tuple[str, str | bytes | Table | Rows[Any]]]
"""By name: what a file holds, and its content."""
_FLAGS = {"start": "from", "end": "to"}
"""The flags that are not named after their Python keywords."""
_METHOD = """\
To recalculate the level: in {last}, multiply price, rate, shares, investability and capping,
add up the lines, and divide by the divisor.

To get from the previous divisor to the day's:
1. Value holdings-previous-close.csv in the same way. That over its divisor is the previous level.
   If there is a holdings-corrected-close.csv, the first step of divisor.csv leads to it: go on from there.
2. In each row of divisor.csv, the line's value after, less its value before, is the change in value.
3. Add the changes of the `revalued` rows, and divide by the previous divisor. That is the opening level.
   An index that had no divisor opens at the level that it had.
4. Add all the changes, and divide by the opening level. That is the day's divisor, and holdings-open.csv
   has the lines as they then are.
recompute.xlsx does both, with formulas.
"""


def holds_on_files(known: KnownLedger, index: str, at: When | None) -> list[Hold]:
    """What would keep back any of a day's files."""
    return day_report(Bulletins(known), index, subscribers.session_moment(known, index, at)).verdict.holds


def export(known: KnownLedger, index: str, at: When | None, folder: Path) -> Export:
    """Write a day's audit pack, and those of its subscribers' files that the gate allows."""
    moment = subscribers.session_moment(known, index, at)
    news = day_report(Bulletins(known), index, moment)
    withheld = news.verdict.holds
    if not news.verdict.allows(moment.day):
        raise held_error(withheld, "Nothing was exported.")
    # Asked by the moment and not by `at`, so that any two ways of naming it give the same files.
    when = moment.day if moment.phase == "close" else moment.since
    # After a holiday the move is told from the last session, but the divisor is worked from the day before.
    day, move = explain_day(known, index, when), explain_day(known, index, when, since_session=True)
    seal, recorded = seal_at(known.store, known.position), known.recording(known.position).at
    tables = AuditTables(known, index, moment)
    valued = tables.valuations()
    start = valued.get("corrected-close") or valued.get("previous-close")
    explanation = "".join(f"{printable(worded(each, _as_command))}\n" for each in move.sentences)
    audit: _Files = {
        "recompute.xlsx": (
            "Formulas that recompute the level and the divisor",
            workbook(news.state, start, day.steps, seal, recorded),
        ),
        **{
            f"holdings-{name}.csv": (
                f"The lines, level and divisor at the {name.replace('-', ' ')}",
                subscribers.constituents_table(
                    index, each.date, each.constituents, {"level": each.level, "divisor": each.divisor}
                ),
            )
            for name, each in valued.items()
        },
        "divisor.csv": ("The day's steps of the divisor", day.steps),
        "effects.csv": ("The day's move by line", move.contributions),
        "explanation.txt": ("Why the level moved", explanation),
        "rulebook.json": ("The rulebook in force", to_json(known.rulebook(news.family, moment.day))),
        "securities.csv": ("Every security as recorded", tables.securities()),
        "facts.csv": ("Every fact up to the day, withdrawn ones too", tables.facts()),
        "prices.csv": ("The closes recorded for the day and the day before", tables.prices()),
        "rates.csv": ("The rates in force on the day and the day before", tables.rates()),
        "withholding.csv": ("The tax rates behind the net return", tables.withholding()),
        "decisions.csv": ("Every adjustment since the launch, with its evidence", tables.decisions()),
        "reviews.csv": ("The ranks at each review", tables.reviews()),
        "levels.csv": ("Every close since the launch, superseded ones too", tables.levels()),
        "exceptions.csv": ("Exceptions, with their reasons and approvers", tables.exceptions()),
        "restatements.csv": (
            "Restatements and forward corrections that reach the day",
            tables.restatements(),
        ),
        "seal.txt": ("The ledger's seal, to verify it against", f"{seal}\n"),
    }
    of_some_rulebooks = {
        "fields.csv": ("The values of the fields that its rulebook uses", tables.fields()),
        "weights.csv": ("The weights that were supplied for it", tables.weights()),
        "reference-prices.csv": (
            "The prices of each weighting that was fixed at an earlier close",
            tables.reference_prices(),
        ),
    }
    audit |= {name: (holds, table) for name, (holds, table) in of_some_rulebooks.items() if table.rows}
    heading = (
        f"Audit pack of {index} at the {moment.phase} of {moment.day}, as known at position "
        f"{known.position}, which was recorded on {wording.instant(recorded)}."
    )
    if withheld:
        heading += f" Subscribers' files that tell of {withheld[0].date} or later are withheld."
    method = _METHOD.format(last=f"holdings-{moment.phase}.csv")
    if day.previous_date != move.previous_date:
        method += (
            f"The previous close here is that of {day.previous_date}, which was no session, so its level was "
            f"not published.\neffects.csv and explanation.txt start from {move.previous_date}.\n"
        )
    audit["README.txt"] = ("What each file holds", _contents(heading, audit, method, seal))
    stem = subscribers.stem_of(index, moment.day, moment.phase)
    files = subscribers.files_of(news)
    if any(not files.keys().isdisjoint(rows) for _, rows in Manifests(folder).since(moment.day)):
        raise InputError(
            f"{folder} is an outbox, where a later delivery could replace files that the pack's checksums "
            "cover. Give another folder."
        )
    files |= {
        f"audit-{stem}/{name}": SubscriberFile(holds, _as_bytes(text))
        for name, (holds, text) in audit.items()
    }
    sums = "".join(f"{sha256(content).hexdigest()}  {name}\n" for name, (_, content) in files.items())
    files[f"audit-{stem}/SHA256SUMS"] = SubscriberFile("The other files' checksums", sums.encode())
    put(folder, {name: content for name, (_, content) in files.items()})
    written = (
        ExportedFile(name, holds, sha256(content).hexdigest()) for name, (holds, content) in files.items()
    )
    fault = news.fault and "The days ahead cannot all be calculated. " + news.fault
    note = joined(" ", filter(None, (moment.note, subscribers.note_if_outdated(news), fault))) or None
    return Export(
        index, moment.day, moment.phase, str(folder), seal, Rows(ExportedFile, written), note, withheld
    )


def _as_command(cure: Cure) -> str:
    """A cure of `explain` as an auditor would type it. A pack must read the same however it was asked for."""
    words = ["groundrules", cure.verb, *cure.operands] if cure.verb else []
    for keyword, value in cure.arguments.items():
        flag = _FLAGS.get(keyword, keyword.replace("_", "-"))
        words += [f"--{flag}"] if value is True else [f"--{flag}", value]
    return shlex.join(map(str, words))


def _contents(heading: str, audit: _Files, method: str, seal: str) -> str:
    lines = [printable(heading), "", *(f"{name:30}{holds}" for name, (holds, _) in audit.items()), "", method]
    lines += [
        "To check the files, run `sha256sum -c` on SHA256SUMS from the folder above this one.",
        f"To check the ledger, verify it against this seal: {seal}",
        "In the CSV files, an apostrophe is put before text that a spreadsheet would take for a formula.",
    ]
    return "\n".join(lines) + "\n"


def _as_bytes(content: str | bytes | Table | Rows[Any]) -> bytes:
    content = Table(content.columns, content.to_tuples()) if isinstance(content, Rows) else content
    content = to_csv(*content) if isinstance(content, Table) else content
    return content.encode() if isinstance(content, str) else content
