"""`acknowledge`: record that the data behind a finding is right."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import attrs

from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.events.recorded import FindingAcknowledged
from groundrules.domain.messages import Message, call
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from ..calculation.inputs import Inputs
from ..journal.entry import Entry, with_details
from ..journal.retry import retrying
from .check import weighed
from .findings import Finding, acknowledgements
from .index_findings import is_id_of_index_finding
from .scan import Scan

_MOST_QUOTED = 3


@attrs.frozen
class Acknowledgement:
    """What `acknowledge` recorded."""

    findings: tuple[str, ...]
    """The ids that were not acknowledged before."""
    summary: str
    entry: int | None = None
    warnings: list[str] = attrs.Factory(list)


def acknowledge(model: ReadModel, ids: Sequence[str], reason: str, *, by: str) -> Acknowledgement:
    """Record that the data behind these findings is right, so that they hold nothing. All or none."""

    def attempt() -> Acknowledgement:
        entry = Entry(model)
        new = tuple(sorted(set(ids).difference(acknowledgements(entry.inputs))))
        if not new:
            return Acknowledgement((), "Nothing new: acknowledged already.")
        standing = _standing(model, entry.inputs, new)
        for name in new:
            if name not in standing and not _is_of_refused_launch(entry.inputs, name):
                hint = nearest(name, standing) or Message(" To see the ids: ", call("check"))
                raise NotFoundError(f"No finding has the id {name}." + hint)
            entry.add(streams.ACKNOWLEDGEMENTS, FindingAcknowledged(finding=name, reason=reason))
            entry.touches(standing[name].first_day if name in standing else _date_of(name))
        summary = f"Acknowledged {new[0] if len(new) == 1 else f'{len(new):,} findings'}."
        # Once the data is mended the finding is gone, so the journal keeps its words.
        quoted = [standing[name] for name in new if name in standing][:_MOST_QUOTED]
        causes = (f"{finding.security or 'The market'}: {finding.cause}" for finding in quoted)
        entry.finish("acknowledge", with_details(summary, causes), reason)
        return Acknowledgement(new, summary, entry.commit(by), entry.warnings)

    result = retrying(attempt)
    model.follow()
    return result


def _standing(model: ReadModel, inputs: Inputs, ids: Sequence[str]) -> dict[str, Finding]:
    """By id, the findings from the day of the earliest of these ids."""
    first = min(map(_date_of, ids))
    standing = {finding.id: finding for finding in Scan(inputs, first).findings}
    if not standing.keys() >= set(ids):
        # Finding the indices' own takes a replay, so it is done only when it is needed.
        last = max(map(_date_of, ids))
        standing |= {each.id: each for each in weighed(KnownLedger(model), inputs, [], first, last)}
    return standing


def _is_of_refused_launch(inputs: Inputs, name: str) -> bool:
    """Whether an id may be that of a finding about an index which is not launched."""
    day = _date_of(name)
    prefixes = tuple(f"{day}-{family}{end}" for family in inputs.launches for end in ".:")
    is_launched = name.startswith(prefixes) or name[len(f"{day}-") : name.rfind("-")] in inputs.launches
    return is_id_of_index_finding(name, day) and not is_launched


def _date_of(name: str) -> date:
    """The date that an id starts with, so that only the days from then need be read."""
    try:
        return date.fromisoformat(name[:10])
    except ValueError:
        return date.min
