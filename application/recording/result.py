"""What `record` reports: how many rows of each sort were new, corrected or passed over."""

from __future__ import annotations

from datetime import date

import attrs

from groundrules.domain.wording import counted
from .remarks import PassedOver, Tally

_SINGULARS = {"securities": "security", "sets of weights": "set of weights"}
_LABELS = {
    "new": ("Recorded", "Would record"),
    "corrected": ("Corrected", "Would correct"),
    "withdrawn": ("Withdrew", "Would withdraw"),
    "unchanged": ("Already on record:",) * 2,
    "passed_over": ("Still cancelled:",) * 2,
}
"""For each count of a `Tally`, how its sentence starts: when it is done, and in a preview."""


@attrs.define
class RecordResult:
    """What recording a batch did, or in a preview would do."""

    counts: dict[str, Tally] = attrs.Factory(dict)
    """For each sort of row given: how many were new, corrected and already on record."""
    ids: list[str] = attrs.Factory(list)
    """The id of each fact given, in order."""
    readings: list[str] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    affects_from: date | None = None
    """The first index day that could change; `date.min` if any could."""
    position: int = 0
    """The ledger's position afterwards."""
    entry: int | None = None
    """Its number in the journal. None if nothing was new."""
    changes: list[str] = attrs.Factory(list)
    """What snapshots, notices and corrections changed. Of closes and rates, only the first few."""
    passed_over: list[PassedOver] = attrs.Factory(list)
    """The rows of snapshots and feeds that were left out, each with its cause."""

    @property
    def changed(self) -> bool:
        """Whether anything was added to the ledger."""
        return any(tally.new or tally.corrected or tally.withdrawn for tally in self.counts.values())

    @property
    def summary(self) -> str:
        """Such as `Recorded 3 prices. Already on record: 1 fact.`"""
        return self._in_words(is_done=True)

    @property
    def proposal(self) -> str:
        """The summary as a preview gives it: `Would record 3 prices.`"""
        return self._in_words(is_done=False)

    def _in_words(self, *, is_done: bool) -> str:
        sentences = [] if self.changed else ["Nothing new."]
        for state, (done, proposed) in _LABELS.items():
            counts = [
                counted(count, _SINGULARS.get(plural, plural[:-1]), plural)
                for plural, tally in self.counts.items()
                if (count := getattr(tally, state))
            ]
            if counts:
                sentences.append(f"{done if is_done else proposed} {', '.join(counts)}.")
        return " ".join(sentences)
