"""`copy`: send a ledger's events to another store, byte for byte, so that its seal stays the same."""

from __future__ import annotations

import attrs

from groundrules.domain.errors import ConflictError, LedgerError
from groundrules.domain.wording import counted
from groundrules.storage.chain import Chain
from groundrules.storage.envelope import Envelope
from groundrules.storage.store import Store
from ..calculation import checkpoints
from ..calculation.replay import Progress

_MAX_WRITE_BYTES = 8_000_000
"""A round figure that bounds the memory in use. A larger commit is still written whole."""


@attrs.frozen
class Copy:
    """What `copy` did. The seal and the position are those of both ledgers."""

    seal: str
    position: int
    copied: int
    """How many events the destination lacked."""
    summary: str


def copy(source: Store, target: Store, name: str, progress: Progress | None = None) -> Copy:
    """Send whole commits in order, so that a copy cut short is an earlier state, and can be resumed."""
    # Listed before the events are, so that no checkpoint is ahead of the copy.
    saved = checkpoints.catalogue(source)
    listings = list(saved.listings())
    arrived, sent = Chain(target), Chain(source)
    _read_all(arrived, target)
    held, last = arrived.position, source.last_notification()
    batch: list[Envelope] = []
    size, agrees = 0, held == 0
    for notification, envelope in sent.read_to(last):
        if sent.position == held:
            agrees = sent.seal == arrived.seal
        elif sent.position > held:
            if not agrees:
                break
            batch.append(envelope)
            size += len(envelope.state)
            ends_commit = envelope.stamp.part == envelope.stamp.parts
            if ends_commit and (size > _MAX_WRITE_BYTES or notification == last):
                _append(target, batch, name)
                batch, size = [], 0
                if progress is not None:
                    progress(notification, last)
    if not agrees:
        raise LedgerError(
            f"{name} holds events that this ledger does not, so nothing was copied. Name a new place."
        )
    _read_all(arrived, target)
    if arrived.seal != sent.seal:
        raise _disturbed(name)
    there = set(checkpoints.catalogue(target).listings())
    for listing in reversed(listings):
        if listing not in there and (state := saved.part(listing)) is not None:
            checkpoints.save(target, listing, state)
    copied = sent.position - held
    summary = f"Copied {counted(copied, 'event')} to {name}" if copied else f"{name} is up to date"
    return Copy(sent.seal, sent.position, copied, f"{summary}. Both have the same seal.")


def _read_all(chain: Chain, store: Store) -> None:
    for _ in chain.read_to(store.last_notification()):
        pass


def _append(target: Store, batch: list[Envelope], name: str) -> None:
    try:
        target.append(batch)
    except ConflictError:
        raise _disturbed(name) from None


def _disturbed(name: str) -> LedgerError:
    return LedgerError(f"Something else wrote to {name} during the copy, so it is not a true copy.")
