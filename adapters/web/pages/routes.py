"""The routers of every page that needs a token."""

from . import reference, search, work
from .delivery import files, forecast, reconcile, report
from .desk import (
    corrections,
    events,
    findings,
    managing,
    mending,
    publishing,
    today,
    uploads,
)
from .indices import backtest, index, overview, rules, why
from .records import facts, log, securities, verify

ROUTERS = [
    module.router
    for module in (
        *(today, findings, publishing, uploads, events, corrections, mending, managing),
        *(overview, index, why, rules, backtest),
        *(securities, facts, log, verify),
        *(forecast, files, reconcile, report),
        *(search, reference, work),
    )
]
