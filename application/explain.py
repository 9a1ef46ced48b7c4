"""Why a security is in or out. Nothing is stored about one that is passed over, so the rules are asked."""

from __future__ import annotations

from ..projections.answers import SecurityExplanation
from ..projections.known import Known
from ..projections.moments import When
from ..projections.security_story import SecurityStory


def explain_security(known: Known, index: str, security: str, at: When | None = None) -> SecurityExplanation:
    story = SecurityStory(known, index, security, at)
    if story.held:
        return story.tell(None)
    # The engine takes longer to load than a constituent takes to explain.
    from .standing import standing_of

    return story.tell(standing_of(known, index, story.security, story.moment))
