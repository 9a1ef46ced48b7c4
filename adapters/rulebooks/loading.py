"""Loading a rulebook by its name, from a TOML file, or from a table of keys."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from groundrules.domain.rulebook.model import Rulebook
from .built_ins import built_in, example_names


def load_rulebook(name_or_path: str | Path) -> Rulebook:
    """Load a built-in rulebook or an example by its name, or else a TOML file."""
    if isinstance(name_or_path, str) and (rulebook := built_in(name_or_path)):
        return rulebook
    from .assembly import assemble
    from .layers import file_layer, shipped_layer

    if isinstance(name_or_path, str) and name_or_path in example_names():
        return assemble(shipped_layer(name_or_path))
    return assemble(file_layer(str(name_or_path), Path()))


def rulebook_from(
    keys: Mapping[str, Any],
    source: str,
    folder: Path | None = None,
    *,
    line_of: Callable[[tuple[str, ...]], int | None] = lambda _: None,
) -> Rulebook:
    """A rulebook from the keys that a file would hold. `source` and `line_of` place its faults.

    It can extend a file only if `folder` says where that file's path starts.
    """
    from .assembly import assemble
    from .layers import Layer, plain_keys

    return assemble(Layer(plain_keys(keys, source), source, folder, line_of))
