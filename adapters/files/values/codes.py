"""Parsers for one date, currency or country. Each returns its one spelling, or raises an `InputError`."""

from __future__ import annotations

import json
import re
import unicodedata
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from groundrules.domain.errors import nearest
from .cells import CellError, shown
from .dates import parse_date

__all__ = ["is_currency", "parse_country", "parse_currency", "parse_date"]

_MINOR_UNITS = {"GBp": "GBX", "ZAc": "ZAC", "ILa": "ILA", "ILs": "ILA"}
# What ISO 4217 has withdrawn or never listed: pycountry has only the codes in use.
_OTHER_CURRENCIES = """
GBX ZAC ILA CNH ADP AFA ANG AON AOR ARA ARP ATS AZM BEF BGL BGN BRC BRE BRN BRR BYB BYR CSD CSK CUC CYP DDM
DEM ECS EEK ESP FIM FRF GHC GRD GWP HRD HRK IEP ILP ILR ITL LTL LUF LVL MGF MRO MTL MXP MZM NLG PEI PLZ PTE
ROL RUR SDD SIT SKK SLL SRG STD SUR TJR TMM TPE TRL UAK UYP VEB VEF XEU YUD YUM YUN ZMK ZRN ZRZ ZWD ZWL ZWN
ZWR
"""
_NO_CURRENCY = ("XXX", "XTS")
_OTHER_COUNTRIES = {
    "GB": "UK, Britain, Great Britain, England, Scotland, Wales, Northern Ireland",
    "US": "America",
    "KR": "Korea, Korea South, Korea Rep, Republic of Korea, S Korea",
    "RU": "Russia",
    "TR": "Turkey",
    "NL": "Holland",
    "HK": "Hong Kong SAR, Hong Kong SAR China",
    "MO": "Macau",
    "CN": "Mainland China, PRC",
    "TW": "Chinese Taipei",
    "AE": "UAE",
    "CI": "Ivory Coast",
    "CV": "Cape Verde",
    "SZ": "Swaziland",
    "MK": "Macedonia",
    "BN": "Brunei",
    "PS": "Palestine",
    "VG": "BVI",
    "VI": "US Virgin Islands",
    "CD": "DR Congo, Democratic Republic of the Congo",
    "AN": "AN, Netherlands Antilles",
    "XK": "XK, Kosovo",
}


def _standard(number: str) -> list[dict[str, str]]:
    """One of pycountry's tables, read from its file: importing it costs more than reading a day's prices."""
    spec = find_spec("pycountry")
    assert spec is not None and spec.origin is not None
    path = Path(spec.origin).parent / "databases" / f"iso{number}.json"
    entries: list[dict[str, str]] = json.loads(path.read_bytes())[number]
    return entries


@cache
def _currencies() -> frozenset[str]:
    in_use = {entry["alpha_3"] for entry in _standard("4217")}
    return frozenset(in_use.union(_OTHER_CURRENCIES.split()).difference(_NO_CURRENCY))


def _plain(name: str) -> str:
    words = unicodedata.normalize("NFKD", name.casefold().replace("&", " and "))
    return re.sub(r"\bthe\b|[\W_]", "", re.sub(r"\bst\b", "saint", words))


@cache
def _country_names() -> dict[str, str]:
    keys = ("alpha_2", "alpha_3", "name", "common_name", "official_name")
    names = {entry[key]: entry["alpha_2"] for entry in _standard("3166-1") for key in keys if key in entry}
    return names | {name: code for code, others in _OTHER_COUNTRIES.items() for name in others.split(", ")}


@cache
def _plain_country_names() -> dict[str, str]:
    return {_plain(name): code for name, code in _country_names().items()}


def is_currency(text: str) -> bool:
    return text.upper() in _currencies()


def parse_currency(text: str) -> str:
    """An ISO code, in use or retired, or GBX, ZAC or ILA. `GBp` is pence."""
    code = _MINOR_UNITS.get(text.strip(), text.strip().upper())
    if code in _currencies():
        return code
    common = ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "HKD")
    swapped = [f" Did you mean {other!r}?" for other in common if sorted(other) == sorted(code)]
    hint = swapped[0] if swapped else nearest(code, common)
    raise CellError(f"{shown(text)} is not an ISO currency code, such as USD.{hint}")


def parse_country(text: str) -> str:
    """The ISO alpha-2 code, from that, the alpha-3 code or an English name."""
    if code := _country_names().get(text) or _plain_country_names().get(_plain(text[:200])):
        return code
    hint = nearest(text, (name for name in _country_names() if len(name) > 3)) if len(text) > 3 else ""
    raise CellError(f"{shown(text)} is not a country's ISO code or name, such as US or Japan.{hint}")
