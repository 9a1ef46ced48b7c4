"""The public face of groundrules."""

from .analysing import AnalysingVerbs
from .auditing import AuditingVerbs
from .demonstrating import DemoVerbs
from .operating import OperatingVerbs
from .reading import ReadingVerbs
from .real_time import RealTimeVerbs
from .upkeep import UpkeepVerbs


class Ledger(
    OperatingVerbs, AuditingVerbs, AnalysingVerbs, RealTimeVerbs, UpkeepVerbs, DemoVerbs, ReadingVerbs
):
    """A ledger of corporate events and the indices calculated from them, with the command line's verbs.

    Use one from one thread at a time. Any number of them, in any processes, may share a database.
    """
