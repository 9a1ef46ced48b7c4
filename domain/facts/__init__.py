"""What can happen to a security, or be decided by a board: a class for each kind of fact, with its effect."""

# Every name that is imported here is for other modules to import.
# mypy: implicit-reexport
# ruff: noqa: F401
from .board_exceptions import RuleException
from .countries import CountryStatus, MarketClosure
from .dividends import CapitalRepayment, CashPayment, Dividend, SpecialDividend
from .fact import KINDS, Fact
from .listings import Addition, Deletion, FastEntry, Reclassification, Rename, Resumption, Suspension
from .mergers import Conversion, Merger
from .pending import PendingAction
from .repricings import PriceAdjustment, Redenomination
from .security import IDENTIFIERS, UNIVERSES, Security, Withholding
from .share_issues import Bonus, Buyback, Rights, Split
from .shares_and_float import FreeFloatChange, ShareChange, WeightingChange
from .spin_offs import SpinOff
from .user_fields import FieldValues
