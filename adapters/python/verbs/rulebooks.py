"""The verbs for rulebooks and scenarios. Neither opens the ledger."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, overload

from groundrules.projections.results.rows import Rows
from .base import LedgerBase
from .values import PathLike

if TYPE_CHECKING:
    from groundrules.adapters.scenarios.results import ScenarioResult
    from .results import RulebookSummary


@overload
def rulebooks(self: LedgerBase, name: None = None) -> Rows[RulebookSummary]: ...


@overload
def rulebooks(self: LedgerBase, name: str) -> str: ...


def rulebooks(self: LedgerBase, name: str | None = None) -> Rows[RulebookSummary] | str:
    """The built-in rulebooks, or the TOML of one.

    Args:
        name (NAME): A built-in rulebook or parent series.
    """
    from groundrules.adapters.rulebooks.built_ins import built_in_names, built_in_text
    from groundrules.adapters.rulebooks.loading import load_rulebook
    from groundrules.domain.rulebook.groups import Groups
    from .results import RulebookSummary

    if name is not None:
        return built_in_text(name)
    summaries = Rows(RulebookSummary)
    for rules in map(load_rulebook, built_in_names()):
        count = len(Groups(rules).published(rules.id))
        summaries.append(RulebookSummary(rules.id, rules.name, rules.parent.id, rules.currency, count))
    return summaries


def scenario(
    self: LedgerBase, *paths: PathLike, progress: Callable[[int, int], None] | None = None
) -> Rows[ScenarioResult]:
    """Run scenarios, each on a ledger of its own in memory.

    Args:
        paths (PATH): Scenario files, or folders of them.
    """
    from groundrules.adapters.scenarios.runner import run_paths

    return run_paths(paths, progress)
