"""Snapshots of a scan, so that checking one more day costs the same after ten years.

Each has two parts: the state from which the scan goes on, and the findings of its calendar year so far. The
second links to the snapshot that has the findings before those, so `check` reads one part for each year.
"""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import attrs

from groundrules.storage.store import Store
from ..calculation.inputs import Inputs
from ..calculation.snapshots import RULES_VERSION, Catalogue, fingerprint, pack, unpack
from .detectors import DETECTORS
from .findings import Finding
from .market_watch import WatchState

CHECKS_VERSION = 25
"""Raise this when a check or a threshold changes: older snapshots then go unused."""
_STATE, _FINDINGS = 1, 2


@attrs.define
class ScanState:
    """All that a scan carries from one close to the next."""

    watch: WatchState = attrs.Factory(WatchState)
    memories: dict[str, bytes] = attrs.Factory(dict)
    """Each check's memory, packed, by its class's name."""
    earlier: dict[str, Finding] = attrs.Factory(dict)
    """The recent findings, by key, which later days may add to or answer."""


@attrs.frozen
class Stretch:
    """The days since the snapshot of `after`, with the findings that they raised or put differently."""

    after: date | None
    day: date
    entry: int
    packed_findings: bytes


@attrs.frozen
class _Listing:
    day: date
    entry: int


@attrs.frozen
class _SavedFindings:
    """The findings that were raised, or put differently, since the snapshot `previous`."""

    previous: _Listing | None
    findings: list[Finding]


def _catalogue(store: Store) -> Catalogue[_Listing]:
    names = fingerprint([detector.__name__ for detector in DETECTORS])
    return Catalogue(store, f"scans/{RULES_VERSION}.{CHECKS_VERSION}.{names}", _Listing)


def save(store: Store, stretch: Stretch, state: bytes) -> None:
    """Store the snapshot that ends a stretch. The one that it follows must have been stored first."""
    catalogue, saved = _catalogue(store), _SavedFindings(None, unpack(stretch.packed_findings, list[Finding]))
    if stretch.after is not None:
        previous = next(_still_true(Inputs(store, stretch.entry), stretch.after), None)
        if previous is None or previous.day != stretch.after:
            return
        saved = _SavedFindings(previous, saved.findings)
        if previous.day.year == stretch.day.year and (
            year := catalogue.read(previous, _SavedFindings, _FINDINGS)
        ):
            saved = _SavedFindings(year.previous, list(_by_key([*year.findings, *saved.findings]).values()))
    catalogue.save(_Listing(stretch.day, stretch.entry), state, pack(saved))


def resume(inputs: Inputs, since: date, by: date) -> tuple[date | None, ScanState, dict[str, Finding]]:
    """The day and state of the latest true snapshot up to `by`, and the findings back to `since`."""
    catalogue = _catalogue(inputs.store)
    for listing in _still_true(inputs, by):
        findings = _findings_since(catalogue, listing, since)
        if findings is not None and (state := catalogue.read(listing, ScanState, _STATE)):
            return listing.day, state, _by_key(findings) | state.earlier
    return None, ScanState(), {}


def _findings_since(
    catalogue: Catalogue[_Listing], listing: _Listing | None, since: date
) -> list[Finding] | None:
    """The findings of a snapshot and of those before it, oldest first. None if a part is damaged.

    A snapshot that is still true rests on true ones, so the journal need not be read for those.
    """
    findings: list[Finding] = []
    while listing is not None and listing.day >= since:
        if (saved := catalogue.read(listing, _SavedFindings, _FINDINGS)) is None:
            return None
        listing, findings = saved.previous, saved.findings + findings
    return findings


def _by_key(findings: list[Finding]) -> dict[str, Finding]:
    return {finding.key: finding for finding in findings}


def _still_true(inputs: Inputs, by: date) -> Iterator[_Listing]:
    """The snapshots up to a day that these inputs would have produced too, the latest first."""
    for listing in _catalogue(inputs.store).listings(by):
        if listing.entry <= inputs.entry and listing.day < inputs.differs_from(
            listing.entry, market_only=True
        ):
            yield listing
