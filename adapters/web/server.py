"""Listens on a socket, and says where."""

from __future__ import annotations

import ipaddress
import os
import socket
from collections.abc import Sequence
from contextlib import suppress

import uvicorn

from groundrules.domain.errors import InputError
from .app import create_app
from .security.guard import LOOPBACK_NAMES, MEGABYTE, Hosts, host_name
from .security.rate_limits import RateLimits


class Server:
    """The web server. It listens as soon as it is made, so its link works by the time it is printed."""

    def __init__(
        self,
        location: str,
        *,
        host: str = "127.0.0.1",
        port: int = 0,
        names: Sequence[str] = (),
        upload_megabytes: int = 64,
        by: str | None = None,
        limits: RateLimits | None = None,
    ) -> None:
        allowed = frozenset(map(_allowed_name, names))
        self._socket = _listen(host, port)
        address, port = self._socket.getsockname()[:2]
        bound = ipaddress.ip_address(address)
        own = {socket.gethostname().lower()} if bound.is_unspecified else {host.lower(), address}
        hosts = Hosts(LOOPBACK_NAMES | allowed | own, any_address=bound.is_unspecified)
        app = create_app(
            location, by=by, hosts=hosts, upload_bytes=upload_megabytes * MEGABYTE, limits=limits
        )
        shown = ("127.0.0.1" if bound.version == 4 else "::1") if bound.is_unspecified else host
        self.url = f"http://[{shown}]:{port}" if ":" in shown else f"http://{shown}:{port}"
        self.token: str = app.state.access.owner_secret
        self.link = f"{self.url}/sign-in?token={self.token}"
        exposed = f"{host} is open to other machines, and tokens travel unencrypted. Put it behind TLS."
        self.warnings = [] if bound.is_loopback else [exposed]
        # No access log: the sign-in link would be in it.
        config = uvicorn.Config(app, log_level="warning", access_log=False, server_header=False, ws="none")
        self._server = uvicorn.Server(config)

    def run(self) -> None:
        """Serve until a signal or `stop`."""
        with self._socket, suppress(KeyboardInterrupt):
            self._server.run([self._socket])

    def stop(self) -> None:
        """Make `run` return, from another thread."""
        self._server.should_exit = True


def _allowed_name(text: str) -> str:
    if (name := host_name(text)) is None:
        raise InputError(f"A host to allow is a name such as indices.example.com, not {text!r}.")
    return name


def _listen(host: str, port: int) -> socket.socket:
    if not host.strip():
        raise InputError("The host is empty. Give an address, such as 127.0.0.1.")
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, TypeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else "there is no such address"
        raise InputError(
            f"Cannot listen on {host} port {port}: {cause}. Choose another host or port."
        ) from None
    # Without this, each answer on a kept connection waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
