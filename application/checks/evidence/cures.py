"""What would mend a finding, as data for a form and as a command for a shell."""

from __future__ import annotations

import shlex
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import attrs

from groundrules.domain.facts import Fact
from groundrules.domain.facts.fields import stated_fields


@attrs.frozen
class Cure:
    """One way to mend a finding. An argument in capitals stands for what only the operator can supply."""

    words: str
    verb: str
    """`event`, `cancel`, `close`, `rate`, `security` or `record`."""
    arguments: dict[str, str] = attrs.Factory(dict)

    @property
    def command(self) -> str:
        """Quoted for a POSIX shell. Closes, rates and securities are corrected from a file, named FILE."""
        arguments = dict(self.arguments)
        if self.verb == "cancel":
            name, reason = arguments["event_id"], ["--reason", arguments["reason"]]
            words = ["cancel", *reason, "--", name] if name.startswith("-") else ["cancel", name, *reason]
        elif self.verb == "event":
            words = ["event", arguments.pop("kind")]
            if security := arguments.pop("security", None):
                words.append(f"--security={security}" if security.startswith("-") else security)
            for name, text in arguments.items():
                flag = f"--{name.replace('_', '-')}"
                words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
        else:
            words = [
                "record",
                "FILE",
                *(("--correct", arguments["correct"]) if "correct" in arguments else ()),
            ]
        return shlex.join(["groundrules", *words])


def command_of(cures: Sequence[Cure]) -> str:
    """That of the likeliest cure. One close has no command of its own, so the next cure's comes first."""
    return next((cure for cure in cures if cure.verb != "close"), cures[0]).command


def typed(fields: Mapping[str, Any]) -> dict[str, str]:
    """Values as an operator would type them. None is left out."""
    return {name: _text(value) for name, value in fields.items() if value is not None}


def _text(value: Any) -> str:
    if isinstance(value, tuple):
        return ";".join(value) or "none"
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def fields_of(fact: Fact) -> dict[str, str]:
    """A fact as the arguments of `event`."""
    return typed({"kind": fact.kind, **stated_fields(fact)})


def record_event(words: str, kind: str, security: str, **fields: Any) -> Cure:
    return Cure(words, "event", typed({"kind": kind, "security": security or None, **fields}))


def correct_event(words: str, fields: Mapping[str, str], reason: str, **changes: Any) -> Cure:
    """The fact with these `fields` again, but for the changes. A change to None takes a field out."""
    others = {name: text for name, text in fields.items() if name != "id"}
    return Cure(words, "event", typed({**others, **changes, "id": fields["id"], "correct": reason}))


def cancel(event_id: str, reason: str, words: str = "") -> Cure:
    return Cure(words or f"Cancel {event_id}", "cancel", {"event_id": event_id, "reason": reason})


def record_file(words: str, correct: str | None = None) -> Cure:
    return Cure(words, "record", typed({"correct": correct}))


def record_in_unit(currency: str) -> Cure:
    return record_file(f"Record its closes in {currency}", "closes in the wrong unit")


def set_close(
    words: str, ticker: str, day: date, price: float | None = None, correct: str | None = None
) -> Cure:
    return Cure(words, "close", typed({"security": ticker, "date": day, "price": price, "correct": correct}))


def correct_security(words: str, security: str, reason: str, **columns: Any) -> Cure:
    return Cure(words, "security", typed({"security": security, **columns, "correct": reason}))


def rounded(value: float) -> float:
    """A calculated figure, without the noise of its last digits."""
    return float(f"{value:.10g}")
