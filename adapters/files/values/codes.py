"""Currencies and countries: from a code or a name to the ISO code."""

from __future__ import annotations

import re
import unicodedata
from functools import cache

from groundrules.domain.errors import nearest
from .cells import CellError, likely_spelling, shown

# The usual codes spare importing pycountry, which takes longer than reading a day's prices.
_USUAL_CURRENCIES = ("USD", "EUR", "GBP", "JPY", "CHF", "CAD", "AUD", "CNY", "HKD")
_USUAL_COUNTRIES = ("US", "GB", "JP", "DE", "FR", "CH", "CA", "AU", "CN", "HK")
_MINOR_UNITS = {"GBp": "GBX", "ZAc": "ZAC", "ILa": "ILA", "ILs": "ILA", "KWf": "KWF", "KWd": "KWF"}
# What ISO 4217 has withdrawn or never listed: pycountry has only the codes in use.
_OTHER_CURRENCIES = """
GBX ZAC ILA KWF
CNH ADP AFA ANG AON AOR ARA ARP ATS AZM BEF BGL BGN BRC BRE BRN BRR BYB BYR CSD CSK CUC CYP DDM
DEM ECS EEK ESP FIM FRF GHC GRD GWP HRD HRK IEP ILP ILR ITL LTL LUF LVL MGF MRO MTL MXP MZM NLG PEI PLZ PTE
ROL RUR SDD SIT SKK SLL SRG STD SUR TJR TMM TPE TRL UAK UYP VEB VEF XEU YUD YUM YUN ZMK ZRN ZRZ ZWD ZWL ZWN
ZWR
""".split()  # noqa: SIM905
_PAIR = re.compile(
    r"(?:FX)?(?P<base>[A-Za-z]{3})[-/_ .]?(?P<quote>[A-Za-z]{3})(?:=X|(?: \w{3,4})? (?i:curncy))?"
    r"|(?P<against_dollar>[A-Z]{3})=X"
)
SURELY_A_PAIR = re.compile(r"(?:=X| Curncy)$")
"""The endings by which Yahoo and Bloomberg mark an exchange rate among tickers."""
_SHARED_SIGNS = {"$": ("USD", "CAD", "AUD", "NZD", "HKD", "SGD", "TWD", "MXN"), "¥": ("JPY", "CNY")}
_LANGUAGES = ("de", "fr", "es", "it", "pt", "pt_BR", "nl", "sv", "da", "nb_NO", "fi", "pl", "cs", "ru")
_NO_CURRENCY = ("XXX", "XTS")
_OTHER_COUNTRIES = {
    "GB": "UK, Britain, Great Britain, England, Scotland, Wales, Northern Ireland, Großbritannien, "
    "Grande-Bretagne",
    "US": "America, Vereinigte Staaten von Amerika, EE UU",
    "KR": "Korea, Korea South, Korea Rep, Republic of Korea, S Korea, Südkorea, Korea Süd, Corea del Sur",
    "RU": "Russia, Russland, Russie, Rusia, Rusland",
    "TR": "Turkey, Türkei, Turquie, Turquía, Turchia, Turkije",
    "NL": "Holland, Olanda",
    "HK": "Hong Kong SAR, Hong Kong SAR China",
    "MO": "Macau",
    "CN": "Mainland China, PRC",
    "TW": "Chinese Taipei",
    "AE": "UAE",
    "CZ": "Tschechische Republik, République tchèque, República Checa, Repubblica Ceca",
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


@cache
def _translated_country_names() -> dict[str, str]:
    """Names in other languages, without any that two languages give to different countries."""
    import gettext

    import pycountry

    found: dict[str, set[str]] = {}
    for language in _LANGUAGES:
        translate = gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [language], fallback=True).gettext
        for name, code in _country_names().items():
            found.setdefault(_plain(translate(name)), set()).add(code)
    return {name: codes.pop() for name, codes in found.items() if len(codes) == 1}


def is_currency(text: str) -> bool:
    """Whether it is a currency code in any case, in use or retired."""
    code = text.upper()
    return len(code) == 3 and (
        code in _USUAL_CURRENCIES or code in _OTHER_CURRENCIES or code in _currencies_in_use()
    )


def parse_currency(text: str) -> str:
    """An ISO code, in use or retired, or GBX, ZAC, ILA or KWF. `GBp` is pence."""
    code = _MINOR_UNITS.get(text.strip(), text.strip().upper())
    if is_currency(code):
        return code
    swapped = [f" Did you mean {other!r}?" for other in _USUAL_CURRENCIES if sorted(other) == sorted(code)]
    hint = swapped[0] if swapped else nearest(code, _USUAL_CURRENCIES)
    raise CellError(f"{shown(text)} is not an ISO currency code, such as USD.{hint}")


def fits_sign(currency: str, sign: str) -> bool:
    """Whether a code, or a sign that several currencies share, can stand for this currency."""
    return sign == currency or currency in _SHARED_SIGNS.get(sign, ())


def pair_in(text: str) -> str | None:
    """The pair, as `EUR/USD`, that a name such as `EURUSD`, `EURUSD=X` or `FXEURUSD` stands for."""
    if not (match := _PAIR.fullmatch(text)):
        return None
    base, quote = match["base"] or "USD", match["quote"] or match["against_dollar"]
    is_pair = is_currency(base) and is_currency(quote)
    return f"{parse_currency(base)}/{parse_currency(quote)}" if is_pair else None


def parse_pair(text: str) -> str:
    """A currency pair as `EUR/USD`, however it is written."""
    if (pair := pair_in(text)) is None:
        raise CellError(f"{shown(text)} is not a pair of currencies, such as EUR/USD.")
    return pair


def parse_country(text: str) -> str:
    """The ISO alpha-2 code, from that, the alpha-3 code or a name in one of the main European languages."""
    if text in _USUAL_COUNTRIES:
        return text
    plain = _plain(text[:200])
    if (
        code := _country_names().get(text)
        or _plain_country_names().get(plain)
        or _translated_country_names().get(plain)
    ):
        return code
    hint = likely_spelling(text, (name for name in _country_names() if len(name) > 3))
    raise CellError(f"{shown(text)} is not a country's ISO code or name, such as US or Japan.{hint}")
