"""Routes that say what was published."""

from __future__ import annotations

from groundrules.adapters.python.ledger import Ledger
from groundrules.projections.index_state.history import Change, IndexSummary, Level
from groundrules.projections.index_state.snapshot import IndexSnapshot
from groundrules.projections.results.rows import Rows
from .router import api_router
from .verb_routes import get

router = api_router("Reading")

get(router, "/indices", Ledger.indices, Rows[IndexSummary])
get(router, "/indices/{id}", Ledger.show, IndexSnapshot)
get(router, "/levels", Ledger.levels, Rows[Level])
get(router, "/changes", Ledger.changes, Rows[Change])
