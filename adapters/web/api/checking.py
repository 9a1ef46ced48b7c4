"""Routes that find suspicious data, and accept it."""

from __future__ import annotations

from groundrules.adapters.python.ledger import Ledger
from groundrules.application.checks.acknowledge import Acknowledgement
from groundrules.application.checks.findings import Finding
from groundrules.projections.results.rows import Rows
from .router import api_router
from .verb_routes import get, post

router = api_router("Checking")

get(router, "/check", Ledger.check, Rows[Finding])
post(router, "/acknowledge", Ledger.acknowledge, Acknowledgement)
