"""Each line's group in one index, worked out again only when something could have changed it."""

import numpy as np

from ..arrays import Numbers
from ..market.country_table import CountryTable
from ..market.securities import Market
from ..market.trading_day import MarketView
from ..rulebook.groups import Groups


class LineGroups:
    def __init__(self, groups: Groups) -> None:
        self._groups = groups
        self._table: CountryTable | None = None
        self._column: Numbers = np.empty(0, np.intp)

    def today(self, view: MarketView) -> Numbers:
        """The group in which each line could be eligible, or NO_GROUP. Ask on every day."""
        market = view.market
        if (table := view.parent.countries(market)) is not self._table:
            self._table, self._column = table, self._column[:0]
            self._groups.admit(table.developed, table.emerging)
        if (known := len(self._column)) < len(market):
            one_of_each, places = market.alike_from(known)
            groups = np.array([self._group_of(market, line) for line in one_of_each], np.intp)
            self._column = np.concatenate([self._column, groups[places]])
        for line in (*view.today.reclassified, *view.today.children):
            self._column[line] = self._group_of(market, line)
        return self._column

    def _group_of(self, market: Market, line: int) -> int:
        return self._groups.classify(market.country_of(line), market.codes_of(line))
