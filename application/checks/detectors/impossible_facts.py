"""Facts that a run would stop at."""

from collections.abc import Iterator

from ..findings import RECORD_FILE, Finding, cancel_command, finding
from ..scanned_market import Detector
from ..split_ratios import named


class ImpossibleFacts(Detector):
    def findings(self) -> Iterator[Finding]:
        unknown = set()
        for fact, objection in self._scanned.impossible:
            if objection is not None:
                command = (
                    RECORD_FILE if "Record " in objection else cancel_command(fact.id, "it cannot apply")
                )
                yield finding("impossible-fact", fact.day, fact.security, fact.id, objection, command)
            elif fact.security not in unknown:
                unknown.add(fact.security)
                cause = (
                    f"No such security is on record by then, so a run stops at {named(fact)}. "
                    "Record the security, or withdraw its facts."
                )
                command = cancel_command(fact.id, "unknown security")
                yield finding("unknown-security", fact.day, fact.security, fact.id, cause, command)
