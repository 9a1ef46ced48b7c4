"""From a path or URL to an open ledger and its read model."""

from __future__ import annotations

import os
import re
import sqlite3
from contextlib import closing
from functools import cache
from hashlib import sha256
from pathlib import Path

from groundrules.domain.errors import LedgerError
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.sqlite_file import is_writable
from groundrules.storage.store import Store
from .errors import NoLedgerError as NoLedgerError

OLDEST_SQLITE = (3, 32)
IN_MEMORY = ":memory:"
DEFAULT_LOCATION = "groundrules.db"
_POSTGRES_URL = re.compile(r"postgres(ql)?://")
_ANY_ADDRESS = re.compile(r"://|^\s*postgres(ql)?(\+\w+)?:|(^|[\s?&;])password\s*=", re.IGNORECASE)


def default_location() -> str:
    return os.environ.get("GROUNDRULES_DB") or DEFAULT_LOCATION


def is_file(location: str) -> bool:
    return location != IN_MEMORY and not _ANY_ADDRESS.search(location)


def describe(location: str) -> str:
    """The location as it may be shown. A URL loses its user, its password and its options."""
    if not _ANY_ADDRESS.search(location):
        return location
    plain = re.fullmatch(
        r"(postgres(?:ql)?://)(?:[^@/?]*@)?([^@?/:]*(?::\d+)?(?:/[^@?&=]*)?)(?:\?[^@]*)?", location
    )
    return plain[1] + plain[2] if plain else "the database"


def connect(location: str, *, create: bool) -> ReadModel:
    """A ledger's read model, whose `store` is the ledger. Without `create`, a missing one is refused."""
    _require_sqlite()
    if location == IN_MEMORY:
        return ReadModel(Store({"PERSISTENCE_MODULE": "eventsourcing.popo"}), None)
    model = _file(location, create=create) if is_file(location) else _server(location, create=create)
    try:
        model.store.check_format()
    except LedgerError:
        model.store.close()
        raise
    return model


@cache
def _require_sqlite() -> None:
    """Refuse a SQLite that the read model's queries would fail on. A ledger on PostgreSQL needs it too."""
    try:
        with closing(sqlite3.connect(":memory:")) as probe:
            probe.execute("select json('1')")
        lacks = "" if sqlite3.sqlite_version_info >= OLDEST_SQLITE else "is too old"
    except sqlite3.OperationalError:
        lacks = "has no JSON functions"
    if lacks:
        raise LedgerError(
            f"This Python's SQLite, {sqlite3.sqlite_version}, {lacks}. groundrules needs SQLite "
            f"{'.'.join(map(str, OLDEST_SQLITE))} or later, with JSON. Use a Python that is built with one."
        )


def _file(location: str, *, create: bool) -> ReadModel:
    from .sqlite import open_store

    path = Path(os.path.expanduser(location))  # noqa: PTH111 (pathlib's raises for an unknown user)
    store, beside = open_store(path, create=create), Path(f"{path.resolve()}.read")
    return ReadModel(store, beside if is_writable(path) and is_writable(beside) else _cached(str(beside)))


def _server(url: str, *, create: bool) -> ReadModel:
    if not _POSTGRES_URL.match(url):
        raise LedgerError("A ledger is a file's path, or a URL such as postgresql://USER@HOST/DATABASE.")
    try:
        from .postgres import open_store
    except ImportError as error:
        raise LedgerError(
            "PostgreSQL needs the postgres extra. Install it: pip install 'groundrules[postgres]'"
        ) from error
    store, identity = open_store(url, describe(url), create=create)
    return ReadModel(store, _cached(identity))


def _cached(identity: str) -> Path | None:
    """A place in the user's cache folder for a read model that cannot lie beside its ledger."""
    from platformdirs import user_cache_path

    try:
        folder = user_cache_path("groundrules", appauthor=False)
        if not folder.is_absolute():
            return None
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except (OSError, RuntimeError):
        return None
    return folder / f"{sha256(os.fsencode(identity)).hexdigest()[:24]}.read"
