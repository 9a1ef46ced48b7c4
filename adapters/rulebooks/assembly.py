"""From a user's keys to a checked rulebook, or to every fault with its file and line."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache
from importlib.resources import files
from pathlib import PurePath

import msgspec

from groundrules.domain.errors import InputError, Problem, nearest
from groundrules.domain.policies.validation import Fault, Key, faults_of, hours_faults
from groundrules.domain.rulebook.editions import NEWEST
from groundrules.domain.rulebook.model import Hours, Rulebook
from ..files.values.codes import parse_country, parse_currency
from .layers import Keys, Layer, Stack
from .shape import MissingKey, shape_faults, without_removed

_LONGEST_ID = 60
_STAND_IN = Layer({"extends": "all-cap", "id": "stand-in", "name": "Stand-in"}, "")


def assemble(top: Layer) -> Rulebook:
    """The rulebook that a file and all that it extends make. It raises every fault at once."""
    stack = Stack(top)
    keys = _named(stack.keys, top.source)
    faults = list(shape_faults(keys))
    if stack.problems:
        # What seems to be missing may be in the file that could not be read.
        faults = [fault for fault in faults if not isinstance(fault, MissingKey)]
        raise InputError([*stack.problems, *_placed(faults, stack.layers)])
    # A part of the wrong shape gets a stand-in, so that the other parts' faults are found as well.
    broken = {fault.key[0] for fault in faults}
    sound = {name: value for name, value in keys.items() if name not in broken}
    if broken:
        stand_in = Stack(_STAND_IN).keys
        absent = {"id", "name", "parent", "selection"} - sound.keys()
        sound |= {name: stand_in[name] for name in absent}
        broken |= absent
    rulebook = msgspec.convert(without_removed(sound) | {"edition": NEWEST}, Rulebook)
    for fault in (*faults_of(rulebook), *_unknown_codes(rulebook), *_time_faults(rulebook)):
        if broken.isdisjoint(key[0] for key in (fault.key, *fault.given)):
            faults.append(fault)
    if faults:
        raise InputError(_placed(faults, stack.layers))
    return rulebook


def _named(keys: Keys, source: str) -> Keys:
    """The keys with an id and a name, which default to the file's own name."""
    stem = re.sub("[^A-Za-z0-9_-]+", "-", PurePath(source).stem).strip("-_")[:_LONGEST_ID]
    keys = {"id": stem, **keys} if stem else dict(keys)
    own = keys["id"] if "id" in keys and not list(_id_faults(keys["id"])) else "own"
    if isinstance(keys.get("parent"), dict):
        keys["parent"] = {"id": f"{own[: _LONGEST_ID - len('-parent')]}-parent", **keys["parent"]}
    return {"name": own, **keys}


def _id_faults(value: object) -> Iterator[Fault]:
    return (fault for fault in shape_faults({"id": value}) if fault.key == ("id",))


def _unknown_codes(rulebook: Rulebook) -> Iterator[Fault]:
    """Countries and currencies that are no ISO codes. Other lists must lie within the parent's."""
    codes: list[tuple[Key, Callable[[str], str], str]] = [(("currency",), parse_currency, rulebook.currency)]
    for name in ("developed", "emerging", "unclassified"):
        codes += [(("parent", name), parse_country, code) for code in getattr(rulebook.parent, name)]
    if rulebook.calendar:
        codes.append((("calendar",), parse_country, rulebook.calendar))
    for number, screen in enumerate(rulebook.screens, 1):
        if screen.field in ("country", "currency"):
            parse: Callable[[str], str] = parse_country if screen.field == "country" else parse_currency
            for name in ("one_of", "none_of"):
                codes += [(("screens", str(number), name), parse, code) for code in getattr(screen, name)]
    for key, parse, code in codes:
        try:
            if (usual := parse(code)) != code:
                yield Fault(key, f"{code!r} is not the ISO code. Did you mean {usual!r}?")
        except InputError as error:
            yield Fault(key, error.message)


def _time_faults(rulebook: Rulebook) -> Iterator[Fault]:
    hours, faults = rulebook.hours, []
    if hours == Hours():
        return
    for name, text in (("open", hours.open), *(("close", text) for text in hours.close)):
        if not (found := re.fullmatch(r"(?:[01][0-9]|2[0-3]):[0-5][0-9] (\S+)", text)):
            words = f"{text!r} is not a 24-hour time with its zone, such as '09:30 America/New_York'."
            faults.append(Fault(("hours", name), words))
        elif found[1] not in (zones := _zones()):
            cities = [zone for zone in sorted(zones) if zone.casefold().endswith(f"/{found[1].casefold()}")]
            hint = nearest(cities[0] if cities else found[1], sorted(zones))
            faults.append(Fault(("hours", name), f"{found[1]!r} is no time zone.{hint}"))
    yield from faults or hours_faults(hours)


@cache
def _zones() -> frozenset[str]:
    """The tzdata package's list, not this machine's: a ledger must read the same anywhere."""
    return frozenset((files("tzdata") / "zones").read_text(encoding="ascii").split())


def _placed(faults: list[Fault], layers: list[Layer]) -> list[Problem]:
    """Give each fault its file and line, and sort them in the order of the files and their lines."""
    placed = []
    for fault in dict.fromkeys(faults):
        layer, key = _written_at(fault, layers)
        origin, remedy = next((other for other in layers if other.states(fault.key)), layer), fault.remedy
        if origin is not layer:
            remedy = f"drop it with {fault.key[-1]} = false" if fault.unused else "set your own"
            remedy = f"It comes from {origin.source}: {remedy}."
        message = f"{'.'.join(fault.key)}: {fault.message} {remedy}".rstrip()
        placed.append((layers.index(layer), layer.line_of(key) or 0, layer.problem(key, message)))
    return [problem for *_, problem in sorted(placed, key=lambda entry: entry[:2])]


def _written_at(fault: Fault, layers: list[Layer]) -> tuple[Layer, Key]:
    """The user's nearest key that has a part in the fault, or else the nearest table around it."""
    own = [layer for layer in layers if layer.path or layer is layers[0]]
    tables = [(fault.key[:length],) for length in range(len(fault.key) - 1, 0, -1)]
    for keys in ((fault.key, *fault.given), *tables):
        for layer in own:
            for key in keys:
                if layer.states(key):
                    return layer, key
    return layers[0], ()
