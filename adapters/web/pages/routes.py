"""The routers of every page that needs a token."""

from . import reference, search, work
from .delivery import files, forecast, reconcile, report
from .desk import (
    closures,
    corrections,
    events,
    findings,
    managing,
    mending,
    publishing,
    start,
    today,
    uploads,
)
from .indices import backtest, index, overview, rules, why
from .records import facts, log, securities, verify

ROUTERS = [
    module.router
    for module in (
        *(today, start, findings, publishing, uploads, events, corrections, closures, mending, managing),
        *(overview, index, why, rules, backtest),
        *(securities, facts, log, verify),
        *(forecast, files, reconcile, report),
        *(search, reference, work),
    )
]
