"""An old name, until its importer has moved."""

from groundrules.domain.facts import Fact


def in_words(fact: Fact) -> str:
    return fact.sentence()
