"""Who is asking: the holder of a token, or a browser that signed in with one."""

from __future__ import annotations

import secrets
import threading
from collections import deque
from time import time as now

import attrs

from .tokens import OPERATOR, TokenFile, digest_of, new_secret

SESSION_SECONDS = 12 * 3600
_SESSIONS_A_TOKEN = 100


@attrs.frozen
class Caller:
    """Whoever sent a request. `name` is the author of what it records."""

    name: str
    role: str
    form_key: str | None = None
    """What each of a browser's forms must send back. A Bearer token has none."""

    @property
    def may_write(self) -> bool:
        """Whether this is an operator."""
        return self.role == OPERATOR


@attrs.frozen
class _Session:
    token_digest: str
    form_key: str
    expires: float


class Access:
    """Finds the caller behind a token or a session. A session is valid only while its token is."""

    def __init__(self, tokens: TokenFile, owner: str) -> None:
        self.owner_secret = new_secret()
        # Browsers share cookies between ports, so each server needs a name of its own.
        self.cookie = f"groundrules-{secrets.token_hex(4)}"
        self._tokens, self._owner = tokens, owner
        self._sessions: dict[str, _Session] = {}
        self._sessions_of: dict[str, deque[str]] = {}
        self._lock = threading.Lock()

    def by_token(self, secret: str) -> Caller | None:
        """The caller whose token this is, or None."""
        return self._caller(digest_of(secret), None)

    def by_session(self, key: str) -> Caller | None:
        """The caller whose cookie holds this key, or None if the session has expired."""
        session = self._sessions.get(digest_of(key))
        if session is None or session.expires < now():
            return None
        return self._caller(session.token_digest, session.form_key)

    def sign_in(self, secret: str) -> str | None:
        """Start a session and return its key, or None if the token is not valid."""
        if self.by_token(secret) is None:
            return None
        key, token = secrets.token_urlsafe(32), digest_of(secret)
        with self._lock:
            self._sessions[digest_of(key)] = _Session(
                token, secrets.token_urlsafe(32), now() + SESSION_SECONDS
            )
            held = self._sessions_of.setdefault(token, deque())
            held.append(digest_of(key))
            if len(held) > _SESSIONS_A_TOKEN:
                self._sessions.pop(held.popleft(), None)
        return key

    def sign_out(self, key: str) -> None:
        """End a session."""
        self._sessions.pop(digest_of(key), None)

    def _caller(self, digest: str, form_key: str | None) -> Caller | None:
        if secrets.compare_digest(digest, digest_of(self.owner_secret)):
            return Caller(self._owner, OPERATOR, form_key)
        token = self._tokens.valid(digest)
        return Caller(token.name, token.role, form_key) if token else None
