"""Sharing launches among machines, by shard, and among processes, by job."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from hashlib import sha256
from itertools import pairwise
from typing import Any, Protocol, TypeVar

from groundrules.domain.errors import InputError
from .inputs import Inputs

_ResultT = TypeVar("_ResultT")
EVENTS_WORTH_A_WORKER = 50_000
"""In a smaller ledger, a second process would take longer to start than it could save."""
_SHARD = re.compile(r"(\d{1,6})/(\d{1,6})", re.ASCII)


class Jobs(Protocol):
    """Further processes, which each open the ledger for themselves."""

    count: int
    """How many processes should share the work, this one included."""
    has_spare_core: bool
    """Whether a long job may take one more process, although only one was asked for."""

    def started(
        self, task: Callable[..., _ResultT], arguments: Sequence[tuple[Any, ...]]
    ) -> AbstractContextManager[Iterator[_ResultT]]:
        """Start `task(model, *each)` for each of the arguments. The block may wait for the results."""


def in_shard(families: Sequence[str], shard: str | None) -> list[str]:
    """The launches of a share such as `3/20`. It rests on the id alone, so a new launch moves no other."""
    if shard is None:
        return list(families)
    found = _SHARD.fullmatch(str(shard).strip())
    if found is None or not 1 <= int(found[1]) <= int(found[2]):
        raise InputError(
            f"{str(shard)[:40]!r} is no shard. Write 3/20 for the third of twenty, from 1/20 to 20/20."
        )
    number, count = int(found[1]), int(found[2])
    return [name for name in families if int.from_bytes(sha256(name.encode()).digest()) % count == number - 1]


def shared_out(inputs: Inputs, families: Sequence[str], count: int) -> list[list[str]]:
    """Up to `count` shares of about one size. Launches that follow one parent series keep together."""
    parent = {family: inputs.launches[family].rulebook.parent.id for family in families}
    ordered = sorted(families, key=lambda family: (parent[family], family))
    count = min(count, len(ordered))
    bounds = [len(ordered) * number // count for number in range(count)] + [len(ordered)]
    for number in range(1, count):
        # Stepping a second parent series costs about as much as one more launch.
        near = (bounds[number], bounds[number] + 1, bounds[number] - 1)
        cuts = [at for at in near if bounds[number - 1] < at < bounds[number + 1]]
        bounds[number] = next((at for at in cuts if parent[ordered[at - 1]] != parent[ordered[at]]), cuts[0])
    return [sorted(ordered[first:last]) for first, last in pairwise(bounds)]
