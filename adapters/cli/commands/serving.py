"""The web console and HTTP API, and the tokens that open them."""

from __future__ import annotations

from importlib.util import find_spec
from typing import TYPE_CHECKING

import click

from groundrules.adapters.output.columns import Column
from groundrules.domain.errors import GroundrulesError
from .. import output
from ..options import by_option, db_option, format_option, named_location, open_ledger

if TYPE_CHECKING:
    from groundrules.adapters.web.security.tokens import TokenFile

_WEB_EXTRA = ("fastapi", "python_multipart", "tomli_w", "uvicorn")


@click.command()
@click.option("--host", default="127.0.0.1", metavar="H", show_default=True, help="The address to listen on.")
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    metavar="N",
    show_default=True,
    help="0 takes any free port.",
)
@click.option(
    "--allow-host",
    "names",
    multiple=True,
    metavar="NAME",
    help="Another name by which browsers reach it, such as a proxy's. May be repeated.",
)
@click.option(
    "--max-upload",
    type=click.IntRange(1, 4096),
    default=64,
    metavar="MB",
    show_default=True,
    help="The largest upload.",
)
@by_option
@db_option
def serve(host: str, port: int, names: tuple[str, ...], max_upload: int, by: str | None) -> None:
    """Serve the web console and the HTTP API.

    It prints a link that signs you in as an operator. The token in the link also works as a Bearer
    token, until the server stops. Give other people tokens of their own with `groundrules token create`.

    \b
    groundrules serve
    groundrules serve --port 8080 --allow-host indices.example.com
    """
    if missing := [name for name in _WEB_EXTRA if find_spec(name) is None]:
        raise GroundrulesError(
            f"The console needs the web extra, and {missing[0]} is not installed. "
            "Install it: pip install 'groundrules[web]'"
        )
    from groundrules.adapters.web.server import Server

    location = _location(may_be_new=True)
    server = Server(location, host=host, port=port, names=names, upload_megabytes=max_upload, by=by)
    output.say(f"Sign in at {server.link}")
    output.warn(server.warnings)
    output.note("The link makes its holder an operator until the server stops. Press Ctrl-C to stop it.")
    server.run()


@click.group()
@db_option
def token() -> None:
    """Create, list and revoke tokens for the console and the API.

    \b
    groundrules token create night-desk --role operator
    groundrules token list
    groundrules token revoke night-desk
    """


@token.command()
@click.argument("name")
@click.option(
    "--role",
    type=click.Choice(["auditor", "operator"]),
    default="auditor",
    show_default=True,
    help="An auditor reads. An operator also records and runs.",
)
@db_option
def create(name: str, role: str) -> None:
    """Print a new token, once. NAME is the author of whatever it records.

    \b
    groundrules token create internal-audit
    groundrules token create night-desk --role operator
    """
    output.say(_token_file().create(name, role))
    output.note(f"That is the {role} token of {name}. Keep it: only its hash is stored.")


@token.command("list")
@format_option
@db_option
def list_tokens(form: str) -> None:
    """List the tokens, without their secrets.

    \b
    groundrules token list
    """
    layout = [Column(key) for key in ("name", "role", "created", "revoked")]
    output.emit(_token_file().tokens(), form, layout, "There is no token. Make one with `token create`.")


@token.command()
@click.argument("name")
@db_option
def revoke(name: str) -> None:
    """End a token at once, also in browsers that signed in with it.

    \b
    groundrules token revoke night-desk
    """
    output.say(f"Revoked {name}." if _token_file().revoke(name) else f"{name} was revoked already.")


def _location(*, may_be_new: bool = False) -> str:
    """The ledger's location. One that does not exist may be a mistyped --db."""
    from groundrules.adapters.databases.addresses import describe
    from groundrules.adapters.databases.connection import NoLedgerError, default_location

    location = named_location() or default_location()
    try:
        with open_ledger() as ledger:
            _ = ledger.position
    except NoLedgerError:
        if not may_be_new:
            raise
        output.note(
            f"No ledger is at {describe(location)} yet: the console offers the demo or a first upload."
        )
    return location


def _token_file() -> TokenFile:
    from groundrules.adapters.web.security.tokens import TokenFile

    return TokenFile(_location())
