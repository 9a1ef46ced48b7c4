"""Options that many commands share, and the ledger that they name."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from ..python.ledger import Ledger

_LOCATION = "groundrules.db"


def _remember(ctx: click.Context, _: click.Parameter, value: str | None) -> None:
    if value == "":
        raise click.BadParameter("it is empty. Give a path or a postgresql:// URL.")
    if value is not None:
        ctx.meta[_LOCATION] = value


db_option = click.option(
    "--db",
    metavar="PATH_OR_URL",
    expose_value=False,
    callback=_remember,
    help="The ledger. Default: $GROUNDRULES_DB, else groundrules.db.",
)
format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="A table is rounded for reading. csv and json have every digit.",
)
by_option = click.option(
    "--by", metavar="NAME", help="The author to record. Default: $GROUNDRULES_BY, else your login."
)


def given_once(default: Any = None) -> dict[str, Any]:
    """The settings of an option that refuses two values.

    click would keep the last, so that `log --index A --index B` would pass over A.
    """

    def only(_: click.Context, __: click.Parameter, values: tuple[Any, ...]) -> Any:
        if len(set(values)) > 1:
            raise click.BadParameter(f"it is given as both {values[0]!r} and {values[-1]!r}. Keep one.")
        return values[0] if values else default

    return {"multiple": True, "callback": only}


def named_location() -> str | None:
    """The value of --db, wherever it stood."""
    location: str | None = click.get_current_context().meta.get(_LOCATION)
    return location


def open_ledger() -> Ledger:
    """The command's ledger, which is closed when the command ends."""
    from ..python.ledger import Ledger

    return click.get_current_context().with_resource(Ledger(named_location()))
