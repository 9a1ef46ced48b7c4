"""Currencies and countries: from a code or a name to the ISO code."""

from __future__ import annotations

import re
import unicodedata
from functools import cache

from groundrules.domain.errors import nearest
from .cells import CellError, shown

# The usual codes spare importing pycountry, which takes longer than reading a day's prices.
_USUAL_CURRENCIES = ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "HKD")
_USUAL_COUNTRIES = ("US", "GB", "JP", "DE", "FR", "CH", "CA", "AU", "CN", "HK")
_MINOR_UNITS = {"GBp": "GBX", "ZAc": "ZAC", "ILa": "ILA", "ILs": "ILA"}
# What ISO 4217 has withdrawn or never listed: pycountry has only the codes in use.
_OTHER_CURRENCIES = """
GBX ZAC ILA KWF
CNH ADP AFA ANG AON AOR ARA ARP ATS AZM BEF BGL BGN BRC BRE BRN BRR BYB BYR CSD CSK CUC CYP DDM
DEM ECS EEK ESP FIM FRF GHC GRD GWP HRD HRK IEP ILP ILR ITL LTL LUF LVL MGF MRO MTL MXP MZM NLG PEI PLZ PTE
ROL RUR SDD SIT SKK SLL SRG STD SUR TJR TMM TPE TRL UAK UYP VEB VEF XEU YUD YUM YUN ZMK ZRN ZRZ ZWD ZWL ZWN
ZWR
""".split()  # noqa: SIM905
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


@cache
def _currencies_in_use() -> frozenset[str]:
    import pycountry

    return frozenset(currency.alpha_3 for currency in pycountry.currencies).difference(_NO_CURRENCY)


def _plain(name: str) -> str:
    words = unicodedata.normalize("NFKD", name.casefold().replace("&", " and "))
    return re.sub(r"\bthe\b|[\W_]", "", re.sub(r"\bst\b", "saint", words))


@cache
def _country_names() -> dict[str, str]:
    import pycountry

    keys = ("alpha_2", "alpha_3", "name", "common_name", "official_name")
    names = {name: each.alpha_2 for each in pycountry.countries for key, name in each if key in keys}
    return names | {name: code for code, others in _OTHER_COUNTRIES.items() for name in others.split(", ")}


@cache
def _plain_country_names() -> dict[str, str]:
    return {_plain(name): code for name, code in _country_names().items()}


def is_currency(text: str) -> bool:
    code = text.upper()
    return len(code) == 3 and (
        code in _USUAL_CURRENCIES or code in _OTHER_CURRENCIES or code in _currencies_in_use()
    )


def parse_currency(text: str) -> str:
    """An ISO code, in use or retired, or GBX, ZAC or ILA. `GBp` is pence."""
    code = _MINOR_UNITS.get(text.strip(), text.strip().upper())
    if is_currency(code):
        return code
    swapped = [f" Did you mean {other!r}?" for other in _USUAL_CURRENCIES if sorted(other) == sorted(code)]
    hint = swapped[0] if swapped else nearest(code, _USUAL_CURRENCIES)
    raise CellError(f"{shown(text)} is not an ISO currency code, such as USD.{hint}")


def parse_country(text: str) -> str:
    """The ISO alpha-2 code, from that, the alpha-3 code or an English name."""
    if text in _USUAL_COUNTRIES:
        return text
    if code := _country_names().get(text) or _plain_country_names().get(_plain(text[:200])):
        return code
    hint = nearest(text, (name for name in _country_names() if len(name) > 3)) if len(text) > 3 else ""
    raise CellError(f"{shown(text)} is not a country's ISO code or name, such as US or Japan.{hint}")
