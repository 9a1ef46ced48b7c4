"""Commands that launch and amend indices, and publish their days."""

from __future__ import annotations

from typing import Any

from groundrules.domain.wording import counted
from .. import output
from ..options import format_option, open_ledger
from ..verb_command import verb_command


@verb_command
def launch(**terms: Any) -> None:
    """Start an index from a built-in rulebook or a TOML file.

    \b
    groundrules launch global-100 --on 2024-01-02
    groundrules launch my-index.toml --on 2024-01-02 --base 100 --currency EUR
    groundrules launch global-100 --on 2024-01-02 --base 2417.35 --constituents members.csv
    """
    with output.progress_bar("Launching") as progress:
        result = open_ledger().launch(progress=progress, **terms)
    output.warn(result.warnings, "See `groundrules log --kind warned`.")
    output.say(result.summary)


@verb_command
def amend(index: str, **terms: Any) -> None:
    """Move an index to another rulebook, with no jump in its level.

    \b
    groundrules amend cnbc-300-2009 --to cnbc-300 --on 2024-03-18 --reason "board decision of 5 March"
    """
    fact = open_ledger().amend(index, **terms)
    output.say(
        f"{index} follows {fact.rulebook.id} from the open of {fact.day}. The event's id is {fact.id}."
    )


@verb_command
@format_option
def run(indices: tuple[str, ...], form: str, **terms: Any) -> None:
    """Calculate indices up to the last day with prices.

    If facts now on record would change a published figure, it shows the effect and stops.

    \b
    groundrules run
    groundrules run global-100 --through 2024-06-28
    groundrules run --restate "split recorded late"
    """
    with output.progress_bar("Running") as progress:
        result = open_ledger().run(*indices, progress=progress, **terms)
    output.warn(result.warnings, "See `groundrules log --kind warned`.")
    if form != "table":
        output.emit_one(result, form, "days", "first_day", "through")
        return
    if result.restatements:
        output.say("Restated:")
        for line in "\n".join(f"  {restatement}" for restatement in result.restatements).split("\n"):
            output.say(line)
    names = ", ".join(result.families) if len(result.families) <= 6 else f"{len(result.families):,} launches"
    if result.days:
        output.say(f"Published {counted(result.days, 'day')} of {names}, through {result.through}.")
    else:
        output.say(f"Nothing new: {names} stand{'s' * (len(result.families) == 1)} at {result.through}.")
