"""Each line's group in one index, worked out again only when something could have changed it."""

import numpy as np

from ..arrays import Flags, Numbers
from ..market.country_table import CountryTable
from ..market.securities import Market
from ..market.trading_day import MarketView
from ..rulebook.groups import Groups


class LineGroups:
    """Keeps a column of groups up to date from day to day. Classifying every line daily would be slow."""

    def __init__(self, groups: Groups) -> None:
        self.groups = groups
        self.in_country: Flags = np.empty(0, np.bool_)
        """Whether the index admits each line's country, as of the last call of `today`."""
        self._table: CountryTable | None = None
        self._column: Numbers = np.empty(0, np.intp)

    def today(self, view: MarketView) -> Numbers:
        """The group in which each line could be eligible, or NO_GROUP. It must be called on every day."""
        market = view.market
        if (table := view.parent.countries(market)) is not self._table:
            self._table, self._column = table, self._column[:0]
            self.groups.admit(table.developed, table.admitted)
        if (known := len(self._column)) < len(market):
            one_of_each, places = market.alike_from(known)
            groups = np.array([self._group_of(market, line) for line in one_of_each], np.intp)
            self._column = np.concatenate([self._column, groups[places]])
        changed = (*view.today.reclassified, *view.today.children)
        for line in changed:
            self._column[line] = self._group_of(market, line)
        if changed or known < len(market):
            admitted = np.array([self.groups.admits_country(code) for code in market.countries.ids], np.bool_)
            self.in_country = admitted[market.country]
        return self._column

    def _group_of(self, market: Market, line: int) -> int:
        return self.groups.classify(market.country_of(line), market.codes_of(line))
