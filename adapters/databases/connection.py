"""From a path or URL to an open ledger and its read model."""

from __future__ import annotations

import os
import re
from hashlib import sha256
from pathlib import Path

from groundrules.domain.errors import LedgerError
from groundrules.projections.read_model.database import ReadModel
from groundrules.projections.read_model.sqlite_file import is_writable
from .addresses import IN_MEMORY, describe, is_file
from .errors import NoLedgerError as NoLedgerError

DEFAULT_LOCATION = "groundrules.db"
_POSTGRES_URL = re.compile(r"postgres(ql)?://")


def default_location() -> str:
    """Where the ledger is, if the user names none."""
    return os.environ.get("GROUNDRULES_DB") or DEFAULT_LOCATION


def file_of(location: str) -> Path | None:
    """The file that a location names, if it names one."""
    # pathlib's expanduser raises for an unknown user.
    return Path(os.path.expanduser(location)) if is_file(location) else None  # noqa: PTH111


def connect(location: str, *, create: bool) -> ReadModel:
    """A ledger's read model, whose `store` is the ledger. Without `create`, a missing one is refused."""
    if location == IN_MEMORY:
        from .memory import open_store

        return ReadModel(open_store(), None)
    path = file_of(location)
    model = _file(path, create=create) if path else _server(location, create=create)
    try:
        model.store.check_format()
    except LedgerError:
        model.store.close()
        raise
    return model


def _file(path: Path, *, create: bool) -> ReadModel:
    from .sqlite import open_store

    store, beside = open_store(path, create=create), Path(f"{path.resolve()}.read")
    can_lie_beside = is_writable(path) and is_writable(beside)
    return ReadModel(store, beside if can_lie_beside else _cached(str(beside)), ledger_file=path)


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
