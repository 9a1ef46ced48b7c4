"""Sharing launches among machines, by shard, and among processes, by job."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from hashlib import sha256
from typing import Any, Protocol, TypeVar

from groundrules.domain.errors import InputError

_ResultT = TypeVar("_ResultT")
_ItemT = TypeVar("_ItemT")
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


def shared_out(items: Sequence[_ItemT], count: int) -> list[Sequence[_ItemT]]:
    """Up to `count` shares of about one size, none of them empty."""
    return [items[first::count] for first in range(min(count, len(items)))]
