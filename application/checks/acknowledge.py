"""`acknowledge`: record that the data behind a finding is right."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from groundrules.domain.errors import NotFoundError, nearest
from groundrules.domain.events.recorded import FindingAcknowledged
from groundrules.projections.read_model.database import ReadModel
from groundrules.storage import streams
from ..journal.entry import Entry
from ..journal.retry import retrying
from .check import all_findings
from .notes import acknowledgements


@attrs.frozen
class Acknowledgement:
    findings: tuple[str, ...]
    """The ids that were not acknowledged before."""
    summary: str


def acknowledge(model: ReadModel, ids: Sequence[str], reason: str, *, by: str) -> Acknowledgement:
    def attempt() -> Acknowledgement:
        entry = Entry(model)
        new = tuple(sorted(set(ids).difference(acknowledgements(entry.known))))
        if not new:
            return Acknowledgement((), "Nothing new: acknowledged already.")
        standing = [finding.id for finding in all_findings(entry.known)]
        for name in new:
            if name not in standing:
                hint = nearest(name, standing) or " `groundrules check` shows the ids."
                raise NotFoundError(f"No finding has the id {name}.{hint}")
            entry.add(streams.ACKNOWLEDGEMENTS, FindingAcknowledged(finding=name, reason=reason))
        summary = f"Acknowledged {new[0] if len(new) == 1 else f'{len(new):,} findings'}."
        entry.finish("acknowledge", summary, reason)
        entry.commit(by)
        return Acknowledgement(new, summary)

    result = retrying(attempt)
    model.follow()
    return result
