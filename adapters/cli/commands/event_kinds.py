"""A command for each kind of fact, with a flag for each of its fields."""

from __future__ import annotations

import inspect
from typing import Any

import click

from groundrules.domain.errors import nearest
from groundrules.domain.facts import KINDS
from groundrules.domain.facts.fields import FIELDS, fields_of
from .. import output
from ..options import by_option, db_option, format_option, open_ledger
from ..preview_output import show_preview

_EXAMPLES = {
    "addition": "NEWCO --effective 2024-06-24 --universes 'all-cap;developed'",
    "fast_entry": "RIVN --effective 2021-11-17 --price 78",
    "dividend": "SHEL --effective 2024-05-16 --amount 0.344 --currency USD",
    "special_dividend": "COST --effective 2023-12-27 --amount 15",
    "capital_repayment": "ACME --effective 2024-06-10 --amount 2.50",
    "spin_off": "GE --effective 2024-04-02 --child GEV --new 1 --held 4 --price 140",
    "rights": "ACME --effective 2024-06-10 --new 1 --held 4 --price 8",
    "buyback": "ACME --effective 2024-06-10 --fraction 10% --price 55",
    "bonus": "ACME --effective 2024-06-10 --new 1 --held 10",
    "split": "NVDA --effective 2024-06-10 --new 10 --held 1",
    "conversion": "ACME-B --effective 2024-06-10 --acquirer ACME --ratio 1:1",
    "merger": "XLNX --effective 2022-02-14 --acquirer AMD --new 1.7234 --held 1",
    "share_change": "ACME --announced 2024-06-10 --shares 1200000000",
    "free_float_change": "ACME --effective 2024-06-10 --free-float 65%",
    "weighting_change": "ACME --effective 2024-06-24 --investability 0.75",
    "reclassification": "ACME --effective 2024-06-10 --icb 4020 --periodic",
    "suspension": "ACME --effective 2024-06-10 --exit last",
    "resumption": "ACME --effective 2024-06-14",
    "deletion": "ACME --effective 2024-06-10 --price 0",
    "rename": "FB --effective 2022-06-09 --ticker META",
    "exception": "ACME --effective 2024-06-10 --action retain --reason 'bid due' --approved-by board",
}
_METAVARS = {"whole": "N", "number": "N", "currency": "CCY", "universes": "LIST"}


class _KindCommand(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            flags = [option.opts[0] for option in self.params if isinstance(option, click.Option)]
            hint = nearest(error.option_name.lstrip("-"), (flag.lstrip("-") for flag in flags))
            hint = hint.replace("'", "'--", 1) or f" Its flags are {', '.join(dict.fromkeys(flags))}."
            ctx.fail(f"A {self.name} has no {error.option_name}.{hint}")


def command_for(kind: str) -> click.Command:
    def run(
        named: str | None, by: str | None, correct: str | None, preview: bool, form: str, **given: Any
    ) -> None:
        fields = {name: _once(name, values) for name, values in given.items() if values}
        security = _once(
            "security", [name for name in (named, fields.pop("security", None)) if name] or [None]
        )
        if security is None and kind != "exception":
            raise click.UsageError(f"Name the security: groundrules event {kind} {_EXAMPLES[kind]}")
        if preview:
            show_preview(open_ledger().preview_event(kind, security, correct=correct, **fields), form)
            return
        result = open_ledger().event(kind, security, by=by, correct=correct, **fields)
        output.warn(result.warnings)
        if form == "table":
            output.say(result.words)
            output.say(result.summary)
        else:
            show_one(result, form)

    parameters: list[click.Parameter] = [
        click.Argument(["named"], required=False, metavar="[SECURITY]" if kind == "exception" else "SECURITY")
    ]
    fact_class: type = KINDS[kind]
    required = fields_of(fact_class)
    for name in sorted(required, key=lambda name: name == "id"):
        parameters += _flags(name, required[name])
    if "new" in required:
        words = "New and held together, as in 4:1 or 4-for-1."
        parameters.append(click.Option(["--ratio"], multiple=True, metavar="NEW:HELD", help=words))
    parameters += [
        click.Option(
            ["--correct"], metavar="REASON", help="Replace the fact with this --id, or the same kind and day."
        ),
        click.Option(["--preview"], is_flag=True, help="Show what it would do, and record nothing."),
    ]
    about = inspect.cleandoc(KINDS[kind].__doc__ or "").replace("`", "")
    example = f"groundrules event {kind} {_EXAMPLES[kind]}"
    command = _KindCommand(kind, callback=run, params=parameters, help=f"{about}\n\n\b\n{example}")
    return db_option(format_option(by_option(command)))


def _flags(name: str, is_required: bool) -> list[click.Option]:
    field, flag = FIELDS[name], f"--{name.replace('_', '-')}"
    words = field.help.replace("`", "") + " [required]" * is_required
    if field.form == "flag":
        return [click.Option([flag], is_flag=True, help=words)]
    metavar = (
        "|".join(field.options) if field.form == "choice" else _METAVARS.get(field.form, field.form.upper())
    )
    spellings = list(dict.fromkeys((flag, f"--{name}")))
    return [
        click.Option(
            [*spellings, name], multiple=True, metavar=metavar, help=words, hidden=name == "security"
        )
    ]


def _once(name: str, values: Any) -> Any:
    """click would keep the last of two values, and a slip would pass."""
    if values is True:
        return True
    if len(set(values)) > 1:
        raise click.UsageError(f"{name} is given as both {values[0]!r} and {values[-1]!r}. Keep one.")
    return values[0]


def show_one(result: Any, form: str) -> None:
    if form == "json":
        output.emit_json(result)
    else:
        from groundrules.projections.results.rows import Rows

        output.emit(Rows(type(result), [result]), form, {})
