"""Each security's whole description on a day: the directory's names, with its country and classification."""

from __future__ import annotations

import json
from collections.abc import Iterator
from datetime import date
from typing import Any

import attrs

from groundrules.domain.facts import KINDS
from groundrules.domain.facts.fields import fields_of
from ..read_model.as_known import KnownLedger
from ..read_model.directory import Directory

_OF_THE_COMPANY = ("country", "icb", "icb_legacy", "gcs")


@attrs.frozen
class Profile:
    """One security as it stood on a day."""

    security: str
    _day: date
    _directory: Directory
    placing: dict[str, Any]
    """Its country and classification codes on the day, and its `shares` as first recorded."""

    def get(self, field: str) -> Any:
        """The value of one column of the securities table, or of `ticker`."""
        if field == "company":
            return self._directory.companies[self.security]
        if field in self.placing:
            return self.placing[field]
        return self._directory.value(self.security, field, self._day)

    def names(self) -> Iterator[tuple[str, str]]:
        """Everything that it is or was called, each after its kind, such as `former ticker`."""
        return self._directory.names_of(self.security, self._day)


def profiles(known: KnownLedger, day: date = date.max) -> dict[str, Profile]:
    """Every security's profile by its id, spun-off children included."""
    directory, fields = known.directory, (*_OF_THE_COMPANY, "shares")
    placings = {
        name: {field: getattr(row, field) for field in fields} for name, row in known.securities().items()
    }
    # A fact that needs no security may name a country too, and that describes none.
    kinds = [k for k, cls in KINDS.items() if cls.SECURITY == "required" and "icb" in fields_of(cls)]
    for _, fact in known.facts("kind in (select value from json_each(:kinds))", kinds=json.dumps(kinds)):
        if (subject := directory.subject_of(fact, fact.security)) not in placings:
            continue
        stated = {field: value for field in fields if (value := getattr(fact, field, None)) is not None}
        if fact.CHILD_FIELDS:
            placings.setdefault(
                directory.securities_of(fact)[-1], placings[subject] | {"shares": None} | stated
            )
        elif fact.day <= day:
            for line, placing in placings.items():
                if directory.companies.get(line) == directory.companies[subject]:
                    placing |= stated
    return {
        name: Profile(name, day, directory, placings[name])
        for name in sorted(placings)
        if name in directory.companies
    }
