"""`acknowledge`: record that the data behind a finding is right."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import attrs

from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.events.recorded import FindingAcknowledged
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from ..journal.entry import Entry, with_details
from ..journal.retry import retrying
from .findings import acknowledgements
from .scan import Scan

_MOST_TOLD = 3


@attrs.frozen
class Acknowledgement:
    findings: tuple[str, ...]
    """The ids that were not acknowledged before."""
    summary: str
    entry: int | None = None
    warnings: list[str] = attrs.Factory(list)


def acknowledge(model: ReadModel, ids: Sequence[str], reason: str, *, by: str) -> Acknowledgement:
    def attempt() -> Acknowledgement:
        entry = Entry(model)
        new = tuple(sorted(set(ids).difference(acknowledgements(entry.inputs))))
        if not new:
            return Acknowledgement((), "Nothing new: acknowledged already.")
        standing = {doubt.public_id: doubt for doubt in Scan(entry.inputs, min(map(_date_of, new))).doubts}
        for name in new:
            if name not in standing:
                hint = nearest(name, standing) or " `groundrules check` shows the ids."
                raise NotFoundError(f"No finding has the id {name}.{hint}")
            entry.add(streams.ACKNOWLEDGEMENTS, FindingAcknowledged(finding=name, reason=reason))
            entry.touches(standing[name].date)
        summary = f"Acknowledged {new[0] if len(new) == 1 else f'{len(new):,} findings'}."
        # Once the data is mended the finding is gone, so the journal keeps its words.
        told = (
            f"{standing[name].subject or 'The market'}: {standing[name].cause}" for name in new[:_MOST_TOLD]
        )
        entry.finish("acknowledge", with_details(summary, told), reason)
        return Acknowledgement(new, summary, entry.commit(by), entry.warnings)

    result = retrying(attempt)
    model.follow()
    return result


def _date_of(name: str) -> date:
    """The date that an id starts with, so that only the days from then need be read."""
    try:
        return date.fromisoformat(name[:10])
    except ValueError:
        return date.min
