"""When two writers collide, the loser reads again and does its work again."""

from collections.abc import Callable
from typing import TypeVar

from groundrules.domain.errors import ConflictError

_ResultT = TypeVar("_ResultT")
# Each conflict means that another writer has made progress, so this is a guard and not a tuning.
_MOST_ATTEMPTS = 200


def retrying(attempt: Callable[[], _ResultT]) -> _ResultT:
    """Call `attempt` until it ends with no conflict. It must read the ledger afresh each time."""
    for _ in range(_MOST_ATTEMPTS - 1):
        try:
            return attempt()
        except ConflictError:
            continue
    return attempt()
