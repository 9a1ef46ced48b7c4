"""A cure is made as a Python call. This renames its arguments for a request or a form."""

from __future__ import annotations

from groundrules.adapters.python.arguments import OUTSIDE_NAMES, arguments_of
from groundrules.adapters.python.ledger import Ledger
from groundrules.domain.messages import Cure


def in_outside_names(cure: Cure) -> Cure:
    """The cure with no operands, and all that it gives and asks under the names that HTTP and forms use."""
    given, operands, names = dict(cure.arguments), list(cure.operands), dict(OUTSIDE_NAMES)
    verb = getattr(Ledger, cure.verb, None)
    for argument in arguments_of(verb) if verb else ():
        if argument.many:
            # A cure may name one of many in the singular, as in `entry=8`.
            singular = argument.metavar.lower()
            names[singular], one = argument.keyword, given.pop(singular, None)
            if values := operands or ([] if one is None else [one]):
                given[argument.keyword] = values
            operands = []
        elif argument.positional and operands:
            given[argument.keyword] = operands.pop(0)
    arguments = {names.get(keyword, keyword): value for keyword, value in given.items()}
    asks = tuple(names.get(keyword, keyword) for keyword in cure.asks)
    return Cure(cure.verb, arguments, asks, words=cure.words)
