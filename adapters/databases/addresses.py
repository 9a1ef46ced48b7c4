"""Tells a database's address from a file's path, and keeps its password out of sight."""

from __future__ import annotations

import re

IN_MEMORY = ":memory:"
_ANY_ADDRESS = re.compile(r"://|^\s*postgres(ql)?(\+\w+)?:|(^|[\s?&;])password\s*=", re.IGNORECASE)
# A password stands before the @ of a URL, among its options, or in libpq's `host=... password=...`.
# One slash is enough, since a URL that has been through `pathlib` has lost the other.
_WITH_PASSWORD = re.compile(
    r"postgres[\w+]{0,20}:/+[^\s/:]{0,200}:.{0,500}@|(postgres[\w+]{0,20}:|\b(host|dbname)\s?=).{0,500}password\s?=",
    re.IGNORECASE,
)
_PLAIN_URL = re.compile(r"(postgres(?:ql)?://)(?:[^@/?]*@)?([^@?/:]*(?::\d+)?(?:/[^@?&=]*)?)(?:\?[^@]*)?")


def is_file(location: str) -> bool:
    """Whether a ledger's location is a path, and neither an address nor `:memory:`."""
    return location != IN_MEMORY and not _ANY_ADDRESS.search(location)


def has_password(text: str) -> bool:
    """Whether some text holds a database's address together with its password."""
    return bool(_WITH_PASSWORD.search(text))


def describe(location: str) -> str:
    """The location as it may be shown. A URL loses its user, its password and its options."""
    if not _ANY_ADDRESS.search(location):
        return location
    plain = _PLAIN_URL.fullmatch(location)
    return plain[1] + plain[2] if plain else "the database"
