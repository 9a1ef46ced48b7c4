"""The verbs that launch and amend indices, and publish their days."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from groundrules.domain.errors import InputError, Place
from .base import LedgerBase
from .values import (
    PathLike,
    checked_date,
    checked_text,
    currency_code,
    folder_named,
    on_or_off,
    optional_date,
    optional_text,
    reason_to_go_past,
)

if TYPE_CHECKING:
    from groundrules.application.analysis.preview import Preview
    from groundrules.application.lifecycle.amend import Amended
    from groundrules.application.lifecycle.cease import Ceasing
    from groundrules.application.lifecycle.launch import Launch
    from groundrules.application.lifecycle.rules_preview import RulesPreview
    from groundrules.application.publishing.run import Progress, RunResult
    from groundrules.domain.events.recorded import IndexLaunched
    from groundrules.domain.rulebook.model import Rulebook


class PublishingVerbs(LedgerBase):
    """The life of an index, from its launch to its last close."""

    def launch(
        self,
        rulebook: PathLike | Rulebook,
        *,
        on: str | date,
        as_: str | None = None,
        base: float | None = None,
        currency: str | None = None,
        constituents: PathLike | Mapping[str, float | None] | Iterable[str] | None = None,
        despite: str | None = None,
        by: str | None = None,
        progress: Progress | None = None,
    ) -> Launch:
        """Start an index at a close. If an open finding bears on that close, it raises `HeldError`.

        `constituents` may also be a list of securities, a mapping from them to capping factors, or a frame.

        Args:
            rulebook: A built-in name or a TOML file.
            on: The close at which it starts.
            as_ (ID): The index's id. Default: the rulebook's.
            base: The first level. Default: the rulebook's.
            currency (CCY): The currency to publish in. Default: the rulebook's.
            constituents: Start with these lines and capping factors.
        """
        from groundrules.application.lifecycle.launch import launch

        launched, places = _launch_asked(rulebook, on, as_, base, currency, constituents)
        reason, author = reason_to_go_past(despite), self._author(by)
        return launch(self._model(), launched, places, by=author, progress=progress, despite=reason)

    def preview_launch(
        self,
        rulebook: PathLike | Rulebook,
        *,
        on: str | date,
        as_: str | None = None,
        base: float | None = None,
        currency: str | None = None,
        constituents: PathLike | Mapping[str, float | None] | Iterable[str] | None = None,
        progress: Progress | None = None,
    ) -> RulesPreview:
        """The constituents and weights that `launch` would give, and what it would leave out or be held by.

        Args:
            rulebook: A built-in name or a TOML file.
            on: The close at which it starts.
            as_ (ID): The index's id. Default: the rulebook's.
            base: The first level. Default: the rulebook's.
            currency (CCY): The currency to publish in. Default: the rulebook's.
            constituents: Start with these lines and capping factors.
        """
        from groundrules.application.lifecycle.rules_preview import preview_launch

        return preview_launch(
            self._model(), *_launch_asked(rulebook, on, as_, base, currency, constituents), progress
        )

    def amend(
        self,
        index: str,
        *,
        to: PathLike | Rulebook,
        on: str | date,
        reason: str,
        review: bool | None = None,
        by: str | None = None,
    ) -> Amended:
        """Move an index to another rulebook from a day's open. The next run applies it.

        Args:
            to: A built-in name or a TOML file.
            on: The first day under the new rulebook.
            reason: Why it moves.
            review: Hold a review that day, or hold none. Default: only if the selection's rules change.
        """
        from groundrules.application.lifecycle.amend import amend

        terms = rulebook_named(to), checked_date(on), checked_text(reason)
        return amend(self._model(), index, *terms, by=self._author(by), review=on_or_off(review, "review"))

    def preview_amend(
        self, index: str, *, to: PathLike | Rulebook, on: str | date, review: bool | None = None
    ) -> RulesPreview:
        """The constituents, weights and changes that `amend` would give at that open. Nothing is recorded.

        Args:
            to: A built-in name or a TOML file.
            on: The first day under the new rulebook.
            review: Hold a review that day, or hold none. Default: only if the selection's rules change.
        """
        from groundrules.application.lifecycle.rules_preview import preview_amend

        return preview_amend(
            self._model(), index, rulebook_named(to), checked_date(on), on_or_off(review, "review")
        )

    def cease(self, index: str, *, on: str | date, reason: str, by: str | None = None) -> Ceasing:
        """End an index at a close. Its history stays.

        Args:
            on: Its last close.
        """
        from groundrules.application.lifecycle.cease import cease

        return cease(self._model(), index, checked_date(on), checked_text(reason), by=self._author(by))

    def preview_cease(self, index: str, *, on: str | date) -> Preview:
        """What `cease` would do. Nothing is recorded.

        Args:
            on: Its last close.
        """
        from groundrules.application.analysis.preview import preview
        from groundrules.application.lifecycle.cease import draft_cease

        result = preview(*draft_cease(self._model(), index, checked_date(on), "A preview."))
        # The summary says the same, and does not quote a reason that nobody gave.
        result.facts.clear()
        return result

    def run(
        self,
        *indices: str,
        through: str | date | None = None,
        restate: str | None = None,
        forward: str | None = None,
        despite: str | None = None,
        dry_run: bool = False,
        jobs: int | None = None,
        shard: str | None = None,
        by: str | None = None,
        progress: Progress | None = None,
    ) -> RunResult:
        """Calculate indices up to the last day with prices, or to the day before their first hold.

        It publishes all that it can. Then, if an index could not go on, it raises `RestatementNeededError`,
        `CalculationError` or `HeldError`, whose `result` says what was published.
        """
        from groundrules.application.publishing.run import run

        terms = _terms(self, through, restate, forward, despite, jobs, by)
        return run(self._model(), indices, dry_run=dry_run, shard=shard, progress=progress, **terms)

    def publish(
        self,
        *indices: str,
        through: str | date | None = None,
        restate: str | None = None,
        forward: str | None = None,
        despite: str | None = None,
        dry_run: bool = False,
        jobs: int | None = None,
        shard: str | None = None,
        out: PathLike | None = None,
        by: str | None = None,
        progress: Progress | None = None,
    ) -> RunResult:
        """Publish each index up to the day before its first hold. A hold raises no error: see `holds`.

        Args:
            out (DIR): Write the subscribers' files of each index that is not held into this folder.
        """
        from groundrules.application.publishing.run import publish

        terms = _terms(self, through, restate, forward, despite, jobs, by)
        if out is None or dry_run:
            return publish(self._model(), indices, dry_run=dry_run, shard=shard, progress=progress, **terms)
        from groundrules.adapters.export.delivery import publish_into

        return publish_into(
            folder_named(out), self._model(), indices, shard=shard, progress=progress, **terms
        )


def _terms(
    ledger: LedgerBase,
    through: str | date | None,
    restate: str | None,
    forward: str | None,
    despite: str | None,
    jobs: int | None,
    by: str | None,
) -> dict[str, Any]:
    """The arguments that `run` and `publish` share, checked."""
    return {
        "through": optional_date(through),
        "restate": optional_text(restate, "The reason for restating"),
        "forward": optional_text(forward, "The reason for correcting forward"),
        "despite": reason_to_go_past(despite),
        "jobs": ledger._workers(jobs),
        "by": ledger._author(by),
    }


def _launch_asked(
    rulebook: PathLike | Rulebook,
    on: str | date,
    as_: str | None,
    base: float | None,
    currency: str | None,
    constituents: PathLike | Mapping[str, float | None] | Iterable[str] | None,
) -> tuple[IndexLaunched, list[Place]]:
    """The launch that some arguments describe, and where each of its given constituents came from."""
    from groundrules.domain.events.recorded import IndexLaunched

    rules, given = rulebook_named(rulebook), _constituents(constituents)
    launched = IndexLaunched(
        family=rules.id if as_ is None else as_,
        day=checked_date(on),
        rulebook=rules,
        base=None if base is None else float(base),
        currency=rules.currency if currency is None else currency_code(currency),
        constituents=None if given is None else tuple((security, capping) for _, security, capping in given),
    )
    return launched, [place for place, _, _ in given or ()]


def rulebook_named(rulebook: PathLike | Rulebook) -> Rulebook:
    """The rulebook named or given, under the newest edition even if it came from an old launch."""
    import attrs

    from groundrules.adapters.rulebooks.loading import load_rulebook
    from groundrules.domain.rulebook.editions import NEWEST
    from groundrules.domain.rulebook.model import Rulebook

    rules = load_rulebook(os.fspath(rulebook)) if isinstance(rulebook, str | os.PathLike) else rulebook
    if not isinstance(rules, Rulebook):
        raise InputError(
            f"A rulebook is a built-in's name or a TOML file's path, not a {type(rules).__name__}."
        )
    return attrs.evolve(rules, edition=NEWEST)


def _constituents(
    given: PathLike | Mapping[str, float | None] | Iterable[str] | None,
) -> list[tuple[Place, str, float | None]] | None:
    if given is None:
        return None
    if isinstance(given, str | os.PathLike):
        from groundrules.adapters.files.readers.batch import read_constituents

        return read_constituents(Path(given))
    pairs = _securities_and_factors(given)
    if wrong := [security for security, factor in pairs if factor is not None and not 0 < factor <= 1]:
        raise InputError(f"The capping factor of {wrong[0]} must be above 0 and at most 1.")
    return [
        (Place("constituents", row), security, None if factor is None else float(factor))
        for row, (security, factor) in enumerate(pairs, 1)
    ]


def _securities_and_factors(given: Any) -> list[tuple[str, float | None]]:
    if hasattr(given, "columns"):
        if "security" not in given.columns:
            raise InputError("A frame of constituents needs the column security, and may have capping.")
        factors = given["capping"] if "capping" in given.columns else [None] * len(given)
        pairs = list(zip(given["security"], factors, strict=True))
    # A pandas series holds either securities, or factors under them.
    elif isinstance(given, Mapping) or (hasattr(given, "items") and given.dtype.kind in "if"):
        pairs = list(given.items())
    else:
        pairs = [(security, None) for security in given]
    if wrong := [security for security, _ in pairs if not isinstance(security, str)]:
        raise InputError(f"The constituent {wrong[0]!r:.40} is not text. Give each security's id as text.")
    return pairs
