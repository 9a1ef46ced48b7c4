"""A command for each kind of fact, with a flag for each of its fields."""

from __future__ import annotations

import inspect
import shlex
from typing import Any

import click

from groundrules.domain.errors import nearest
from groundrules.domain.facts import KINDS
from groundrules.domain.facts.fields import FIELDS, fields_of, help_of
from . import output
from .options import by_option, db_option, format_option, given_once, open_ledger
from .previews import preview_option, show_preview

_METAVARS = {"whole": "N", "number": "N", "currency": "CCY", "universes": "LIST"}


class _KindCommand(click.Command):
    """A command that answers an unknown flag with the nearest of its own."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            flags = [option.opts[0] for option in self.params if isinstance(option, click.Option)]
            hint = nearest(error.option_name.lstrip("-"), (flag.lstrip("-") for flag in flags))
            hint = hint.replace("'", "'--", 1) or f" Its flags are {', '.join(dict.fromkeys(flags))}."
            ctx.fail(f"A {self.name} has no {error.option_name}.{hint}")


def command_for(kind: str) -> click.Command:
    """The command `groundrules event KIND`."""
    fact_class = KINDS[kind]
    words = ["groundrules", "event", kind]
    for name, value in fact_class.EXAMPLE.items():
        words += [f"--{name.replace('_', '-')}"] * (name != "security") + [str(value)] * (value is not True)
    example = shlex.join(words)

    def run(
        named: str | None, by: str | None, correct: str | None, preview: bool, form: str, **given: Any
    ) -> None:
        fields = {name: value for name, value in given.items() if value not in (None, False)}
        security = fields.pop("security", None) or named
        if named and named != security:
            raise click.UsageError(f"security is given as both {named!r} and {security!r}. Keep one.")
        if security is None and fact_class.SECURITY == "required":
            raise click.UsageError(f"Name the security: {example}")
        if preview:
            show_preview(open_ledger().preview_event(kind, security, correct=correct, **fields), form)
            return
        result = open_ledger().event(kind, security, by=by, correct=correct, **fields)
        if form == "table":
            output.say(result.words)
        output.conclude(result, form)

    # A kind that names no security still takes the argument, so that the refusal can say why.
    metavar = {"required": "SECURITY", "optional": "[SECURITY]", "none": ""}[fact_class.SECURITY]
    parameters: list[click.Parameter] = [click.Argument(["named"], required=False, metavar=metavar)]
    required = fields_of(fact_class)
    for name in sorted(required, key=lambda name: name == "id"):
        parameters.append(_flag(name, help_of(fact_class, name), required[name]))
    if "new" in required:
        text = "New and held together, as in 4:1 or 4-for-1."
        parameters.append(click.Option(["--ratio"], metavar="NEW:HELD", help=text, **given_once()))
    text = "Replace the fact with this --id, or the same kind and day."
    parameters.append(click.Option(["--correct"], metavar="REASON", help=text))
    about = inspect.cleandoc(fact_class.__doc__ or "").replace("`", "")
    command = _KindCommand(kind, callback=run, params=parameters, help=f"{about}\n\n\b\n{example}")
    return db_option(format_option(by_option(preview_option(command))))


def _flag(name: str, meaning: str, is_required: bool) -> click.Option:
    field, flag = FIELDS[name], f"--{name.replace('_', '-')}"
    words = meaning.replace("`", "") + " [required]" * is_required
    if field.form == "flag":
        return click.Option([flag], is_flag=True, help=words)
    metavar = (
        "|".join(field.options) if field.form == "choice" else _METAVARS.get(field.form, field.form.upper())
    )
    spellings = [*dict.fromkeys((flag, f"--{name}")), name]
    return click.Option(spellings, metavar=metavar, help=words, hidden=name == "security", **given_once())
