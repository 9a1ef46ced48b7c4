"""A finding, and the commands that mend one."""

from __future__ import annotations

import shlex
from datetime import date
from hashlib import sha256
from typing import Any

import attrs

from groundrules.domain.facts import Fact
from groundrules.domain.facts.fields import stated_fields

RECORD_FILE = "groundrules record FILE"
"""Where only the operator has the right figures. FILE stands for their file."""


@attrs.frozen
class Finding:
    id: str
    """The same for as long as the figures behind it are the same."""
    date: date
    security: str
    """For a rate, the currency or the pair; empty where a whole day is in doubt."""
    kind: str
    cause: str
    command: str
    """What would mend it, if the likely cause is the true one."""
    acknowledged: str | None = None
    """The reason given, if an operator has said that the data is right."""


def finding(kind: str, day: date, security: str, basis: object, cause: str, command: str) -> Finding:
    """The id rests on `basis` and not on the kind, which later data may sharpen."""
    digest = sha256(ascii(basis).encode()).hexdigest()[:6]
    return Finding(f"{day}-{security or 'all'}-{digest}", day, security, kind, cause, command)


def event_command(kind: str, security: str, **fields: Any) -> str:
    words = ["groundrules", "event", kind, f"--security={security}" if security.startswith("-") else security]
    for name, value in fields.items():
        flag = f"--{name.replace('_', '-')}"
        text = (";".join(value) or "none") if isinstance(value, tuple) else _typed(value)
        words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return shlex.join(words)


def correct_command(fact: Fact, reason: str, **changes: Any) -> str:
    fields = stated_fields(fact) | changes
    security, event_id = fields.pop("security"), fields.pop("id")
    return event_command(fact.kind, security, **fields, id=event_id, correct=reason)


def cancel_command(event_id: str, reason: str) -> str:
    if event_id.startswith("-"):
        return shlex.join(["groundrules", "cancel", "--reason", reason, "--", event_id])
    return shlex.join(["groundrules", "cancel", event_id, "--reason", reason])


def record_command(reason: str) -> str:
    return f"{RECORD_FILE} --correct {shlex.quote(reason)}"


def _typed(value: Any) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
