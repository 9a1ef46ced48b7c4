"""Launch, amend and run under an old edition of the rules, as release 1.0 did. No verb can do that."""

from datetime import date

import attrs

from groundrules.adapters.rulebooks.loading import load_rulebook
from groundrules.application.publishing.amend import amend
from groundrules.application.publishing.launch import launch
from groundrules.application.publishing.run import run
from groundrules.domain.events.recorded import IndexLaunched


def _under(rulebook, edition):
    return attrs.evolve(load_rulebook(rulebook) if isinstance(rulebook, str) else rulebook, edition=edition)


def launch_under(ledger, rulebook, edition, *, on, as_=None, base=None):
    rules, day = _under(rulebook, edition), date.fromisoformat(str(on))
    launched = IndexLaunched(
        family=as_ or rules.id, day=day, rulebook=rules, base=base, currency=rules.currency
    )
    return launch(ledger._model(), launched, by="test", checked=False)


def amend_under(ledger, index, rulebook, edition, *, on, reason, review=None):
    rules, day = _under(rulebook, edition), date.fromisoformat(str(on))
    return amend(ledger._model(), index, rules, day, reason, by="test", review=review)


def run_unchanged(ledger, *indices, through=None, **terms):
    """Run with no checks, and without moving any launch to the newest edition."""
    through = through and date.fromisoformat(str(through))
    return run(ledger._model(), indices, by="test", through=through, checked=False, **terms)
