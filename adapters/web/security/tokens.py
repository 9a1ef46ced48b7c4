"""Named tokens, kept as hashes in a private file. It needs none of the `web` extra.

The file is a log, a line for each grant or revocation, so two commands at once cannot undo each other.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import secrets
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import attrs
import click

from groundrules.domain.errors import InputError, LedgerError, NotFoundError, nearest
from groundrules.domain.wording import listed
from groundrules.projections.results.rows import Rows

OPERATOR = "operator"
"""The role that may record. The other is `auditor`."""
_NAME = re.compile(r"\w[\w .@'+-]{0,79}")


@attrs.frozen
class Token:
    """A token without its secret."""

    name: str
    role: str
    created: datetime
    revoked: datetime | None = None


def new_secret() -> str:
    """A new token's secret."""
    return f"gr_{secrets.token_urlsafe(32)}"


def digest_of(secret: str) -> str:
    """What is stored in place of a secret."""
    # A secret is 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def path_for(location: str) -> Path:
    """The token file: beside a ledger that is a file, or in the user's configuration folder for a URL."""
    if "://" not in location:
        return Path(f"{Path(location).expanduser().resolve()}.tokens")
    # Without the credentials, so that a new database password keeps the tokens.
    database = re.sub(r"^[^/]*//(.*@)?|(?<=[?&])(password|user)=[^&]*&?", "", location).rstrip("?&")
    return Path(click.get_app_dir("groundrules")) / f"{digest_of(database)[:16]}.tokens"


class TokenFile:
    """The tokens of one ledger."""

    def __init__(self, location: str) -> None:
        self.path = path_for(location)

    def create(self, name: str, role: str) -> str:
        """Grant a token, and return its secret, which is never stored."""
        if not _NAME.fullmatch(name) or name != name.strip():
            raise InputError(
                f"{name!r} cannot name a token. Use up to 80 letters, digits, spaces and . @ - _"
            )
        if any(token.name == name and not token.revoked for token in self.tokens()):
            raise InputError(f"A token is called {name} already. Revoke it first, or choose another name.")
        secret = new_secret()
        self._append({"created": _now(), "name": name, "role": role, "sha256": digest_of(secret)})
        return secret

    def revoke(self, name: str) -> bool:
        """Revoke a token. False if it had been revoked already."""
        by_digest = self._read()
        names = {token.name for token in by_digest.values()}
        if name not in names:
            hint = nearest(name, names) or f" The names are {listed(sorted(names))}." * bool(names)
            raise NotFoundError(f"No token is called {name}.{hint}")
        valid = [digest for digest, token in by_digest.items() if token.name == name and not token.revoked]
        for digest in valid:
            self._append({"revoked": _now(), "sha256": digest})
        return bool(valid)

    def tokens(self) -> Rows[Token]:
        """Every token that was ever granted, oldest first."""
        return Rows(Token, self._read().values())

    def valid(self, digest: str) -> Token | None:
        """The unrevoked token with this hash. The file is read afresh, so a revocation counts at once."""
        token = self._read().get(digest)
        return None if token is None or token.revoked else token

    def _read(self) -> dict[str, Token]:
        try:
            lines = self.path.read_bytes().splitlines()
        except FileNotFoundError:
            return {}
        except OSError as error:
            raise LedgerError(f"The token file {self.path} cannot be read: {error.strerror}.") from error
        tokens: dict[str, Token] = {}
        for number, line in enumerate(lines, 1):
            try:
                _apply(json.loads(line), tokens)
            except (ValueError, KeyError, TypeError):
                # The lost line may have been a revocation, so no token can be trusted.
                raise LedgerError(
                    f"Line {number} of {self.path} is damaged. Delete the file and create the tokens again."
                ) from None
        return tokens

    def _append(self, entry: dict[str, str]) -> None:
        self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with os.fdopen(os.open(self.path, os.O_WRONLY | os.O_APPEND | os.O_CREAT, 0o600), "ab") as file:
            self.path.chmod(0o600)
            file.write(json.dumps(entry).encode() + b"\n")
            file.flush()
            os.fsync(file.fileno())


def _apply(entry: dict[str, Any], tokens: dict[str, Token]) -> None:
    digest = entry["sha256"]
    if "revoked" in entry:
        tokens[digest] = attrs.evolve(tokens[digest], revoked=datetime.fromisoformat(entry["revoked"]))
    else:
        tokens[digest] = Token(entry["name"], entry["role"], datetime.fromisoformat(entry["created"]))


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")
