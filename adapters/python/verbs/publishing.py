"""The verbs that launch and amend indices, and publish their days."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from groundrules.domain.errors import InputError, Place
from .base import LedgerBase
from .values import PathLike, checked_date, checked_text, currency_code, optional_date

if TYPE_CHECKING:
    from groundrules.application.publishing.launch import Launch
    from groundrules.application.publishing.run import Progress, RunResult
    from groundrules.domain.events.recorded import Amendment
    from groundrules.domain.rulebook.model import Rulebook


def launch(
    self: LedgerBase,
    rulebook: PathLike | Rulebook,
    *,
    on: str | date,
    as_: str | None = None,
    base: float | None = None,
    currency: str | None = None,
    constituents: PathLike | Mapping[str, float | None] | Iterable[str] | None = None,
    by: str | None = None,
    progress: Progress | None = None,
) -> Launch:
    """Start an index at a close.

    `constituents` may also be a list of securities, or a mapping from securities to capping factors.

    Args:
        rulebook (RULEBOOK): A built-in name or a TOML file.
        on: The close at which it starts.
        as_ (ID): The index's id. Default: the rulebook's.
        base: The first level. Default: the rulebook's.
        currency (CCY): The currency to publish in. Default: the rulebook's.
        constituents: Start with these lines and capping factors.
    """
    from groundrules.application.publishing.launch import launch
    from groundrules.domain.events.recorded import IndexLaunched

    rules, given = _rulebook(rulebook), _constituents(constituents)
    launched = IndexLaunched(
        family=rules.id if as_ is None else as_,
        day=checked_date(on),
        rulebook=rules,
        base=None if base is None else float(base),
        currency=rules.currency if currency is None else currency_code(currency),
        constituents=None if given is None else tuple((security, capping) for _, security, capping in given),
    )
    return launch(
        self._model(),
        launched,
        [place for place, _, _ in given or ()],
        by=self._author(by),
        progress=progress,
    )


def amend(
    self: LedgerBase,
    index: str,
    *,
    to: PathLike | Rulebook,
    on: str | date,
    reason: str,
    by: str | None = None,
) -> Amendment:
    """Move an index to another rulebook from a day's open. The next run applies it.

    Args:
        to (RULEBOOK): A built-in name or a TOML file.
        on: The first day under the new rulebook.
        reason: Why it moves.
    """
    from groundrules.application.publishing.launch import amend

    reason = checked_text(reason)
    return amend(self._model(), index, _rulebook(to), checked_date(on), reason, by=self._author(by))


def run(
    self: LedgerBase,
    *indices: str,
    through: str | date | None = None,
    restate: str | None = None,
    by: str | None = None,
    progress: Progress | None = None,
) -> RunResult:
    """Calculate these indices, or all, up to the last day with prices.

    Raises `RestatementNeededError` if published figures would change, unless `restate` gives the reason.
    The warnings start with what the checks found, when it was recorded, in the data of the new days.

    Args:
        through: Stop after this day.
        restate (REASON): Supersede published days that late or corrected facts change.
    """
    from groundrules.application.checks.notes import about_published
    from groundrules.application.publishing.run import run

    reason = None if restate is None else checked_text(restate, "The reason for restating")
    model, last = self._model(), optional_date(through)
    result = run(model.store, indices, by=self._author(by), through=last, restate=reason, progress=progress)
    known = self._known()
    if result.first_day and result.through:
        result.warnings[:0] = about_published(known, result.first_day, result.through)
    return result


def _rulebook(rulebook: PathLike | Rulebook) -> Rulebook:
    from groundrules.adapters.rulebooks.loading import load_rulebook

    return load_rulebook(os.fspath(rulebook)) if isinstance(rulebook, str | os.PathLike) else rulebook


def _constituents(
    given: PathLike | Mapping[str, float | None] | Iterable[str] | None,
) -> list[tuple[Place, str, float | None]] | None:
    from groundrules.adapters.files.readers.batch import read_constituents

    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        return read_constituents(Path(given))
    pairs = given.items() if isinstance(given, Mapping) else [(security, None) for security in given]
    if wrong := [security for security, factor in pairs if factor is not None and not 0 < factor <= 1]:
        raise InputError(f"The capping factor of {wrong[0]} must be above 0 and at most 1.")
    return [
        (Place("constituents", row), security, None if factor is None else float(factor))
        for row, (security, factor) in enumerate(pairs, 1)
    ]
