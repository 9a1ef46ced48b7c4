"""The verbs for rulebooks, their calendars and scenarios. None of them opens the ledger."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING, overload

from groundrules.projections.results.rows import Rows
from .base import LedgerBase
from .values import PathLike, checked_date, period

if TYPE_CHECKING:
    from groundrules.adapters.scenarios.results import ScenarioResult
    from groundrules.application.analysis.closures import Holiday
    from .results import RulebookSummary


class RulebooksVerbs(LedgerBase):
    """What can be asked without a ledger."""

    @overload
    def rulebooks(self, name: None = None) -> Rows[RulebookSummary]: ...

    @overload
    def rulebooks(self, name: str) -> str: ...

    def rulebooks(self, name: str | None = None) -> Rows[RulebookSummary] | str:
        """List the built-in rulebooks, or give the TOML of one.

        Args:
            name (NAME): A built-in rulebook, an example or a parent series.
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

    def closures(self, country: str, *, start: str | date, end: str | date) -> Rows[Holiday]:
        """List a market's holidays as `market_closure` facts, to be checked and then recorded.

        Args:
            country (COUNTRY): The market's ISO code or name.
        """
        from groundrules.adapters.files.values.codes import parse_country
        from groundrules.application.analysis.closures import closures

        period(start, end)
        return closures(parse_country(country), checked_date(start), checked_date(end))

    def scenario(
        self, *paths: PathLike, progress: Callable[[int, int], None] | None = None
    ) -> Rows[ScenarioResult]:
        """Run scenarios, each on a ledger of its own in memory.

        Args:
            paths (PATH): Scenario files, or folders of them.
        """
        from groundrules.adapters.scenarios.runner import run_paths

        return run_paths(paths, progress)
