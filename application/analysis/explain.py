"""Why a security is in or out. Nothing is stored about one that is passed over, so the rules are asked."""

from __future__ import annotations

from groundrules.projections.audit.explain_security import SecurityExplainer
from groundrules.projections.index_state.moments import When
from groundrules.projections.read_model.as_known import KnownLedger
from groundrules.projections.results.answers import SecurityExplanation


def explain_security(
    known: KnownLedger, index: str, security: str, at: When | None = None
) -> SecurityExplanation:
    """Why a security is in an index or out of it at a time; by default, the latest close."""
    explainer = SecurityExplainer(known, index, security, at)
    if explainer.held:
        return explainer.explain(None)
    # The engine takes longer to load than a constituent takes to explain.
    from .non_constituents import standing_of

    return explainer.explain(standing_of(known, index, explainer.security, explainer.moment))
