"""The `Ledger`, which has the verbs of every subject."""

from .entry_checks import with_entry_checks
from .verbs.auditing import AuditingVerbs
from .verbs.backtesting import BacktestingVerbs
from .verbs.checking import CheckingVerbs
from .verbs.publishing import PublishingVerbs
from .verbs.reading import ReadingVerbs
from .verbs.real_time import RealTimeVerbs
from .verbs.recording import RecordingVerbs
from .verbs.rulebooks import RulebooksVerbs
from .verbs.tracking import TrackingVerbs
from .verbs.upkeep import UpkeepVerbs


@with_entry_checks
class Ledger(
    RecordingVerbs,
    CheckingVerbs,
    PublishingVerbs,
    ReadingVerbs,
    TrackingVerbs,
    AuditingVerbs,
    BacktestingVerbs,
    RulebooksVerbs,
    RealTimeVerbs,
    UpkeepVerbs,
):
    """A ledger of corporate events and the indices calculated from them, with the command line's verbs.

    Use one from one thread at a time. Any number of them, in any processes, may share a database.
    """
