from collections.abc import Iterable

from groundrules.domain.event import Event
from groundrules.projections.read_model.as_known import KnownLedger
from ..calculation.inputs import Inputs


def CheckInputs(known: KnownLedger, entry: int, draft: Iterable[tuple[str, Event]]) -> Inputs:
    return Inputs(known.store, entry, draft)
