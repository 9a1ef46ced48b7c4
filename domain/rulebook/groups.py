"""Which group a country and a classification put a line in, and which indices the groups make."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from .model import Rulebook

NO_GROUP = -1


class PublishedIndex(NamedTuple):
    """One of the indices that a launch publishes."""

    id: str
    name: str
    group: int | None
    """None for the index of all groups together."""


class Groups:
    """A rulebook's groups, numbered by region and then by sector."""

    def __init__(self, rulebook: Rulebook) -> None:
        self.rulebook = rulebook
        grouping, parent = rulebook.groups, rulebook.parent
        regions = sorted(grouping.regions) or [""]
        sectors = sorted(grouping.sectors) or [""]
        pairs = [(region, sector) for region in regions for sector in sectors]
        self.codes = ["-".join(filter(None, pair)) for pair in pairs]
        self.names = [
            ", ".join(filter(None, (sector and grouping.sectors[sector].name, region))) or "the index"
            for region, sector in pairs
        ]
        self.admit(parent.developed, (*parent.emerging, *parent.unclassified))
        self._first_group_of_country = {
            country: number * len(sectors)
            for number, region in enumerate(regions)
            for country in grouping.regions.get(region, ())
        }
        self._sector_of_prefix = {
            prefix: sectors.index(code)
            for code, sector in grouping.sectors.items()
            for prefix in sector.codes
        }

    def admit(self, developed: Iterable[str], others: Iterable[str]) -> None:
        """Take the index's countries from the parent's table. Only the all-cap universe has the others."""
        table = {*developed, *(others if self.rulebook.universe == "all-cap" else ())}
        self.countries = table.intersection(self.rulebook.countries or table)

    def __len__(self) -> int:
        return len(self.codes)

    def admits_country(self, country: str) -> bool:
        """Whether a line of this country could be eligible."""
        in_a_region = country in self._first_group_of_country or not self.rulebook.groups.regions
        return in_a_region and country in self.countries

    def classify(self, country: str, codes: Mapping[str, str | None]) -> int:
        """The group in which such a line is eligible, if any."""
        for scheme, excluded in self.rulebook.excluded_codes.items():
            if (codes[scheme] or "").startswith(excluded):
                return NO_GROUP
        return self.place(country, codes) if country in self.countries else NO_GROUP

    def place(self, country: str, codes: Mapping[str, str | None]) -> int:
        """The group that such a line falls in, eligible or not."""
        first_group = self._first_group_of_country.get(country) if self.rulebook.groups.regions else 0
        if first_group is None:
            return NO_GROUP
        if self.rulebook.groups.by is None:
            return first_group
        code = codes[self.rulebook.groups.by] or ""
        for length in range(len(code), 0, -1):
            if code[:length] in self._sector_of_prefix:
                return first_group + self._sector_of_prefix[code[:length]]
        return NO_GROUP

    def published(self, family: str) -> list[PublishedIndex]:
        """The indices of one launch. `family` is the id that it was launched as."""
        title, publish = self.rulebook.name, self.rulebook.publish
        whole = [PublishedIndex(family, title, None)]
        parts = [
            PublishedIndex(f"{family}.{code}", f"{title}: {name}", group)
            for group, (code, name) in enumerate(zip(self.codes, self.names, strict=True))
        ]
        return {"whole": whole, "groups": parts, "both": whole + parts}[publish]


def family_of(index: str) -> str:
    """The launch that an index belongs to: `cnbc-300` for `cnbc-300.1010`."""
    return index.partition(".")[0]
