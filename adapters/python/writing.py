"""Old names, until their importers have moved."""

from .verbs import publishing, recording
from .verbs.base import LedgerBase
from .verbs.sources import read_sources as read_sources


class WritingVerbs(LedgerBase):
    cancel = recording.cancel
    launch = publishing.launch
    amend = publishing.amend
    run = publishing.run
