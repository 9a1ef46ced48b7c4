"""An index's weights, added up by country and by sector."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from groundrules.adapters.rulebooks.built_ins import built_in_names
from groundrules.adapters.rulebooks.loading import load_rulebook
from groundrules.adapters.web.requests.filters import country
from groundrules.domain.rulebook.groups import family_of
from groundrules.domain.rulebook.model import Rulebook
from groundrules.projections.console.securities import ListedSecurity, list_securities
from groundrules.projections.index_state.snapshot import IndexSnapshot
from groundrules.projections.read_model.as_known import KnownLedger

_UNKNOWN = "Not classified"


class Share(NamedTuple):
    """The part of an index that is in one country or sector."""

    name: str
    weight: float
    lines: int


def weights_by_group(known: KnownLedger, state: IndexSnapshot) -> dict[str, list[Share]]:
    """An index's weights under the keys `country` and `sector`, the largest first."""
    held = {line.security for line in state.constituents}
    described = {row.security: row for row in list_securities(known, state.date, held)}

    def shares(name_of: Callable[[ListedSecurity], str | None]) -> list[Share]:
        weights = defaultdict(list)
        for line in state.constituents:
            profile = described.get(line.security)
            weights[(profile and name_of(profile)) or _UNKNOWN].append(line.weight)
        rows = (Share(name, math.fsum(each), len(each)) for name, each in weights.items())
        return sorted(rows, key=lambda share: (-share.weight, share.name))

    # The index's own sectors if it has any; else those of the built-in scheme that places most of its weight.
    own = known.rulebook(family_of(state.index), state.date)
    by_sector = [
        shares(_sector_under(rulebook)) for rulebook in ([own] if own.groups.by else _with_sectors())
    ]
    return {
        "country": shares(lambda profile: country(profile.country)),
        "sector": min(by_sector, key=lambda rows: sum(row.weight for row in rows if row.name == _UNKNOWN)),
    }


@cache
def _with_sectors() -> list[Rulebook]:
    """The built-in rulebooks that name sectors, the finest first."""
    grouped = [rulebook for rulebook in map(load_rulebook, built_in_names()) if rulebook.groups.by]
    return sorted(grouped, key=lambda rulebook: -len(rulebook.groups.sectors))


def _sector_under(rulebook: Rulebook) -> Callable[[ListedSecurity], str | None]:
    names = {code: sector.name for sector in rulebook.groups.sectors.values() for code in sector.codes}

    def sector(profile: ListedSecurity) -> str | None:
        code = getattr(profile, rulebook.groups.by or "") or ""
        return next(
            (names[code[:length]] for length in range(len(code), 0, -1) if code[:length] in names), None
        )

    return sector
