"""groundrules: an event-sourced corporate action engine for stock indices.

The names in `__all__` are the public Python API. Every submodule is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .adapters.python.ledger import Ledger
    from .adapters.scenarios.api import Scenario
    from .adapters.scenarios.results import ScenarioResult
    from .application.publishing.restatement import RestatementNeededError
    from .application.publishing.results import HeldError
    from .domain.errors import (
        CalculationError,
        ConflictError,
        GroundrulesError,
        InputError,
        LedgerError,
        NotFoundError,
    )
    from .storage.chain import VerificationError

# Loaded on first use, so that `groundrules --help` imports none of the engine.
_HOMES = {
    "adapters.python.ledger": ["Ledger"],
    "adapters.scenarios.api": ["Scenario"],
    "adapters.scenarios.results": ["ScenarioResult"],
    "storage.chain": ["VerificationError"],
    "application.publishing.restatement": ["RestatementNeededError"],
    "application.publishing.results": ["HeldError"],
    "domain.errors": [
        "CalculationError",
        "ConflictError",
        "GroundrulesError",
        "InputError",
        "LedgerError",
        "NotFoundError",
    ],
}
__all__ = [
    "CalculationError",
    "ConflictError",
    "GroundrulesError",
    "HeldError",
    "InputError",
    "Ledger",
    "LedgerError",
    "NotFoundError",
    "RestatementNeededError",
    "Scenario",
    "ScenarioResult",
    "VerificationError",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
