"""Trying rulebooks on the ledger's history. An auditor may do it too, since it records nothing."""

from __future__ import annotations

from groundrules.adapters.export.backtest_files import files_of
from groundrules.adapters.output import columns
from groundrules.adapters.python.ledger import Ledger
from groundrules.adapters.web.requests.context import LedgerRequest
from groundrules.adapters.web.requests.forms import TOML, Form, Input, inputs_of
from groundrules.adapters.web.requests.links import typed
from groundrules.adapters.web.requests.rulebooks import NAMES, with_rulebooks
from groundrules.adapters.web.widgets.commands import Answer, Command, router_of
from groundrules.adapters.web.widgets.tables import fixed

_TICKS = [Input(f"rulebook:{name}", name, widget="checkbox") for name in NAMES]


def _backtest(request: LedgerRequest, form: Form) -> Answer:
    ticked = [tick.label for tick in _TICKS if tick.name in form.values]
    terms = with_rulebooks(Ledger.backtest, form.terms() | {"rulebooks": ticked})
    result = request.call("backtest", terms, known_at=request.position)
    return Answer(result, fixed(request, result, columns.BACKTEST), files_of(result))


router = router_of(
    Command(
        "/backtest",
        "Backtest",
        "Run rulebooks over the facts on record, side by side.",
        [*inputs_of(Ledger.backtest, "rulebooks", "known_at"), *_TICKS, TOML],
        _backtest,
        fill=lambda request: typed({"from": request.ledger.priced_days()[0]}),
        template="indices/backtest",
        records=False,
        looks_back=True,
    )
)
