"""The checks, one to a file. `DETECTORS` lists them all, in the order in which they see a day."""

from ..evidence.market_day import Detector
from .action_terms import ActionTerms
from .duplicates import Duplicates
from .exchange_rates import ExchangeRates
from .first_values import FirstValues
from .misdated_closes import MisdatedCloses
from .misplaced_facts import MisplacedFacts
from .missing_closes import MissingCloses
from .payouts import Payouts
from .price_jumps import PriceJumps
from .share_counts import ShareCounts
from .stale_prices import StalePrices
from .stated_prices import StatedPrices
from .supplied_weights import WeightTables
from .unstated_figures import BlankFloats, MissingWithholding

# A slip is reported once: a check that accounts for a line's move comes before those that would finding it.
DETECTORS: list[type[Detector]] = [
    MisdatedCloses, MissingCloses, StalePrices, ExchangeRates, MisplacedFacts, Duplicates, StatedPrices,
    Payouts, ActionTerms, PriceJumps, ShareCounts, FirstValues, BlankFloats, MissingWithholding,
    WeightTables,
]  # fmt: skip
