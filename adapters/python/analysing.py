"""The verbs for rulebooks and scenarios. Neither opens the ledger."""

from __future__ import annotations

from collections.abc import Callable
from typing import overload

import attrs

from groundrules.domain.rulebook.groups import Groups
from groundrules.projections.results.rows import Rows
from ..scenarios.results import ScenarioResult
from .writing import PathLike, WritingVerbs


@attrs.frozen
class RulebookSummary:
    name: str
    """What `launch` takes."""
    title: str
    parent: str
    currency: str
    indices: int
    """How many indices one launch publishes."""


class AnalysingVerbs(WritingVerbs):
    @overload
    def rulebooks(self, name: None = None) -> Rows[RulebookSummary]: ...

    @overload
    def rulebooks(self, name: str) -> str: ...

    def rulebooks(self, name: str | None = None) -> Rows[RulebookSummary] | str:
        """The built-in rulebooks; or, with the name of one or of a parent series, its TOML."""
        from ..rulebooks.loading import built_in_names, built_in_text, load_rulebook

        if name is not None:
            return built_in_text(name)
        summaries = Rows(RulebookSummary)
        for rules in map(load_rulebook, built_in_names()):
            count = len(Groups(rules).published(rules.id))
            summaries.append(RulebookSummary(rules.id, rules.name, rules.parent.id, rules.currency, count))
        return summaries

    def scenario(
        self, *paths: PathLike, progress: Callable[[int, int], None] | None = None
    ) -> Rows[ScenarioResult]:
        """Run scenario files, and those under folders, each on a ledger of its own in memory."""
        from ..scenarios.runner import run_paths

        return run_paths(paths, progress)
