"""The checks that every request passes before its body is read. A new route is closed by default."""

from __future__ import annotations

import ipaddress
import re
from collections.abc import Callable

import attrs
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from groundrules.domain.errors import LedgerError
from .access import Access, Caller
from .rate_limits import RateLimits

MEGABYTE = 1 << 20
SIGN_IN_BYTES = 8192
FORM_BYTES = MEGABYTE
JSON_BYTES = 8 * MEGABYTE
UPLOAD_PATHS = ("/record", "/reconcile", "/api/reconcile", "/api/record", "/api/preview/files")
LOOPBACK_NAMES = frozenset({"localhost", "127.0.0.1", "::1"})

_OPEN_PATHS = ("/sign-in", "/healthz")
_POSTS_THAT_READ = ("/sign-out", "/verify", "/reconcile", "/api/reconcile", "/backtest", "/api/backtest")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+))(?::[0-9]{1,5})?")
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


@attrs.frozen
class Hosts:
    """The names that the server answers to. Any other may be a stranger's name that points here."""

    names: frozenset[str] = LOOPBACK_NAMES
    any_address: bool = False
    """Accept every numeric address too, for a server that listens on all of them."""

    def allow(self, header: str) -> bool:
        """Whether a `Host` header names this server."""
        name = host_name(header)
        return name is not None and (name in self.names or (self.any_address and _is_address(name)))


def host_name(header: str) -> str | None:
    """The name or address in a `Host` header, without its port. None if it is malformed."""
    match = _HOST.fullmatch(header.lower())
    return match[1] or match[2] if match else None


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


def address_of(request: Request) -> str:
    """The client's address. Behind a proxy on this machine, uvicorn takes it from `X-Forwarded-For`."""
    return request.client.host if request.client else ""


def is_api(request: Request) -> bool:
    """Whether a request is answered in JSON, and not with a page."""
    path: str = request.scope["path"]
    return path.startswith("/api/") or path in ("/api", "/openapi.json")


@attrs.frozen
class Guard:
    """ASGI middleware that checks a request's host, origin, token, role and size, and adds safe headers."""

    app: ASGIApp
    access: Access
    limits: RateLimits
    hosts: Hosts
    upload_bytes: int
    refuse: Callable[[Request, Exception], Response]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Refuse the request, or pass it on with a limit on its body."""
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        request, limit = Request(scope), self._limit(scope["path"])
        request.state.caller = None
        received = 0

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
                headers["Cache-Control"] = "no-cache" if scope["path"].startswith("/static/") else "no-store"
            await send(message)

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise _too_large(limit)
            return message

        try:
            self._admit(request, limit)
        except (HTTPException, LedgerError) as error:
            return await self.refuse(request, error)(scope, receive, send_with_headers)
        return await self.app(scope, receive_within_limit, send_with_headers)

    def _admit(self, request: Request, limit: int) -> None:
        path, reads = request.scope["path"], request.method in ("GET", "HEAD")
        if not self.hosts.allow(request.headers.get("host", "")):
            raise HTTPException(
                400, "This server does not answer to that name. Whoever runs it must allow the name."
            )
        if not reads and _from_another_site(request):
            raise HTTPException(403, "This request came from another site, so nothing was done.")
        if path in _OPEN_PATHS:
            self.limits.count_request(path, address_of(request))
        elif not (reads and path.startswith("/static/")):
            request.state.caller = caller = self._caller(request, reads=reads)
            self.limits.count_request("token", caller.name)
            if not reads and not caller.may_write and path not in _POSTS_THAT_READ:
                raise HTTPException(
                    403, f"The token of {caller.name} is read-only. This needs an operator's."
                )
        length = request.headers.get("content-length", "")
        if length.isdecimal() and (len(length) > 18 or int(length) > limit):
            raise _too_large(limit)

    def _caller(self, request: Request, *, reads: bool) -> Caller:
        caller = None
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            if (caller := self.access.by_token(secret.strip())) is None:
                self.limits.count_wrong_token(address_of(request), secret)
        # The API has no form key, so a cookie, which a browser sends unasked, may only read it.
        elif reads or not is_api(request):
            caller = self.access.by_session(request.cookies.get(self.access.cookie, ""))
        if caller is None:
            self.limits.count_request("stranger", address_of(request))
            raise HTTPException(
                401,
                "A valid token is needed. Send it as `Authorization: Bearer TOKEN`.",
                {"WWW-Authenticate": "Bearer"},
            )
        return caller

    def _limit(self, path: str) -> int:
        if path in UPLOAD_PATHS:
            return self.upload_bytes
        return JSON_BYTES if path.startswith("/api/") else SIGN_IN_BYTES if path == "/sign-in" else FORM_BYTES


def _from_another_site(request: Request) -> bool:
    if request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        return True
    origin = request.headers.get("origin")
    return origin is not None and origin.partition("://")[2].lower() != request.headers["host"].lower()


def _too_large(limit: int) -> HTTPException:
    size = f"{limit // MEGABYTE:,} MB" if limit >= MEGABYTE else f"{limit:,} bytes"
    return HTTPException(413, f"The request is over the limit of {size}. Send it in smaller parts.")
