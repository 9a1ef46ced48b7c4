"""The verb that fills a new ledger with an invented market."""

from __future__ import annotations

from typing import TYPE_CHECKING

from groundrules.domain.errors import LedgerError
from groundrules.projections.index_state import history
from groundrules.projections.results.rows import Rows
from .writing import WritingVerbs

if TYPE_CHECKING:
    from groundrules.application.publishing.run import Progress

_AUTHOR = "demo"


class DemoVerbs(WritingVerbs):
    def demo(self, *, seed: int = 1, progress: Progress | None = None) -> Rows[history.IndexSummary]:
        """Record an invented market in a new ledger, launch every built-in rulebook on it, and run."""
        from ..demo.market import invent
        from ..rulebooks.loading import built_in_names

        if self._model(create=True).store.last_notification():
            raise LedgerError(
                "The ledger is in use, and the demo would mix invented facts into it. "
                "Give it a new one: groundrules demo --db demo.db"
            )
        market = invent(seed=seed, companies=1200, pace=2)
        self._record(market.batch(), by=_AUTHOR, correct=None)
        for name in built_in_names():
            self.launch(name, on=market.days[0], by=_AUTHOR)
        self.run(by=_AUTHOR, progress=progress)
        return history.indices(self._known())
