"""The detectors of findings. `DETECTORS` lists them all, in the order in which they see a day."""

from ..evidence.market_day import Detector
from .action_terms import ActionTerms
from .duplicates import Duplicates
from .exchange_rates import ExchangeRates
from .first_values import FirstValues
from .misdated_closes import MisdatedCloses
from .misdated_payments import MisdatedPayments
from .misplaced_facts import MisplacedFacts
from .missing_closes import MissingCloses
from .payouts import Payouts
from .pending_actions import PendingActions
from .previous_closes import PreviousCloses
from .price_jumps import PriceJumps
from .price_rows import AdjustedDecimals, Ranges
from .related_lines import InterimLines, ShareClasses
from .share_counts import ShareCounts
from .stale_prices import StalePrices
from .stated_prices import StatedPrices
from .supplied_weights import WeightTables
from .unstated_figures import BlankFloats, MissingWithholding

# A slip is reported once: a detector that accounts for a line's move comes before those that would doubt it.
# So evidence in the row comes before statistics.
DETECTORS: list[type[Detector]] = [
    MisdatedCloses, MissingCloses, StalePrices, ExchangeRates, MisplacedFacts, Duplicates, Ranges,
    PendingActions, StatedPrices, MisdatedPayments, PreviousCloses, AdjustedDecimals, Payouts, ActionTerms,
    PriceJumps, ShareCounts, FirstValues, ShareClasses, InterimLines, BlankFloats, MissingWithholding,
    WeightTables,
]  # fmt: skip
