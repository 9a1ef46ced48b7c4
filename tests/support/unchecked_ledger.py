"""A ledger for tests of the rules, whose round and wild figures the checks would rightly hold."""

from datetime import date

import attrs

from groundrules import Ledger
from groundrules.adapters.rulebooks.loading import load_rulebook
from groundrules.application.lifecycle.amend import amend
from groundrules.application.lifecycle.launch import launch
from groundrules.application.publishing.run import run
from groundrules.domain.errors import Place
from groundrules.domain.events.recorded import IndexLaunched
from groundrules.domain.rulebook.editions import NEWEST
from groundrules.domain.rulebook.model import Rulebook


def _rules(rulebook, edition):
    return attrs.evolve(
        rulebook if isinstance(rulebook, Rulebook) else load_rulebook(rulebook), edition=edition
    )


def _day(day):
    return day and date.fromisoformat(str(day))


class UncheckedLedger(Ledger):
    """It launches, amends and runs as scenarios do, with no checks. It can also follow an old edition."""

    def launch(self, rulebook, *, on, as_=None, base=None, currency=None, constituents=None, edition=NEWEST):
        rules, given = _rules(rulebook, edition), None
        if constituents is not None:
            given = tuple(
                constituents.items()
                if isinstance(constituents, dict)
                else ((name, None) for name in constituents)
            )
        launched = IndexLaunched(
            family=as_ or rules.id,
            day=_day(on),
            rulebook=rules,
            base=base,
            currency=currency or rules.currency,
            constituents=given,
        )
        places = [Place("constituents", row) for row, _ in enumerate(given or (), 1)]
        return launch(self._model(), launched, places, by="test", checked=False)

    def amend(self, index, *, to, on, reason, review=None, edition=NEWEST):
        return amend(self._model(), index, _rules(to, edition), _day(on), reason, by="test", review=review)

    def run(self, *indices, through=None, **terms):
        return run(self._model(), indices, by="test", through=_day(through), checked=False, **terms)
