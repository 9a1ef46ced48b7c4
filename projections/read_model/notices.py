"""The notices that feeds have sent about each fact."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from groundrules.domain.events.feeds import NoticeRecorded
from groundrules.storage.codec import json_reader
from .as_known import KnownLedger
from .journal import undone
from .queries import among


class KnownNotice(NamedTuple):
    """A notice, with its position in the ledger and the journal entry that recorded it."""

    position: int
    entry: int
    notice: NoticeRecorded


def notices_of(known: KnownLedger, ids: Collection[str]) -> dict[str, list[KnownNotice]]:
    """By fact id, the notices in order of arrival. Those of an entry that was undone are left out."""
    found: dict[str, list[KnownNotice]] = defaultdict(list)
    rows = known.query(
        f"select position, entry, fields from notices where id {among('ids')} and position <= :known "
        "order by position",
        ids=json.dumps(list(ids)),
    )
    gone = undone(known) if rows else {}
    for position, entry, fields in rows:
        if entry not in gone:
            notice = json_reader(NoticeRecorded)(fields)
            found[notice.id].append(KnownNotice(position, entry, notice))
    return dict(found)


def has_notices(known: KnownLedger) -> bool:
    """Whether any notice was ever recorded."""
    return bool(known.one("select 1 from notices where position <= :known"))


def ids_noticed_about(known: KnownLedger, names: Collection[str]) -> list[str]:
    """The ids of the actions whose notices name any of these securities, as the feed wrote them."""
    query = (
        f"select distinct id from notices where security {among('names')} and position <= :known order by 1"
    )
    return [name for (name,) in known.query(query, names=json.dumps(list(names)))] if names else []
