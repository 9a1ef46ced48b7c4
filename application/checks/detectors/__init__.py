"""The checks, one to a file. `DETECTORS` lists them all, in the order in which they see a day."""

from .duplicates import Duplicates
from .exchange_rates import ExchangeRates
from .impossible_facts import ImpossibleFacts
from .missing_closes import MissingCloses
from .price_jumps import PriceJumps

DETECTORS = (Duplicates, PriceJumps, MissingCloses, ExchangeRates, ImpossibleFacts)
