"""Invented companies: their names, countries and sectors."""

from __future__ import annotations

import random
from typing import Any

# A country's currency, and its share of the companies.
COUNTRIES = {
    "US": ("USD", 34), "JP": ("JPY", 10), "GB": ("GBX", 8), "DE": ("EUR", 6), "FR": ("EUR", 6),
    "CA": ("CAD", 5), "CH": ("CHF", 4), "AU": ("AUD", 5), "HK": ("HKD", 3), "IN": ("INR", 7),
    "BR": ("BRL", 5), "CN": ("HKD", 7),
}  # fmt: skip
PER_DOLLAR = {
    "USD": 1.0, "JPY": 140.0, "GBX": 80.0, "EUR": 0.92, "CAD": 1.35, "CHF": 0.9, "AUD": 1.5, "HKD": 7.8,
    "INR": 83.0, "BRL": 5.0,
}  # fmt: skip
# A word for the name, then the icb, icb_legacy and gcs codes.
TRADES = (
    ("Systems", "1010", "9500", "97"), ("Telecom", "1510", "6500", "67"), ("Pharma", "2010", "4500", "48"),
    ("Bank", "3010", "8300", "81"), ("Capital", "3020", "8700", "87"), ("Assurance", "3030", "8500", "84"),
    ("Estates", "3510", "8600", "86"), ("Motors", "4010", "3300", "31"), ("Brands", "4020", "3700", "34"),
    ("Media", "4030", "5500", "54"), ("Stores", "4040", "5300", "52"), ("Hotels", "4050", "5700", "53"),
    ("Foods", "4510", "3500", "43"), ("Grocers", "4520", "5300", "63"), ("Cement", "5010", "2300", "13"),
    ("Engineering", "5020", "2700", "26"), ("Metals", "5510", "1700", "18"),
    ("Chemicals", "5520", "1300", "11"), ("Energy", "6010", "0500", "07"), ("Power", "6510", "7500", "72"),
)  # fmt: skip
_ONSETS = ("b", "br", "c", "d", "f", "g", "h", "k", "l", "m", "n", "p", "r", "s", "t", "v", "w", "z")
_ENDINGS = ("ra", "ton", "lis", "dor", "via", "nex", "mar", "wick", "sen", "tia")


class CompanyMaker:
    """Makes rows of the securities table, each with an id of its own."""

    def __init__(self, chance: random.Random) -> None:
        self._chance = chance
        self._taken: set[str] = set()

    def name(self) -> tuple[str, str]:
        """A new id, and the word that it is short for."""
        choice = self._chance.choice
        while True:
            word = choice(_ONSETS) + choice("aeiou") + choice(_ONSETS) + choice("aeiou") + choice(_ENDINGS)
            if (ticker := word[:5].upper()) not in self._taken:
                self._taken.add(ticker)
                return ticker, word.title()

    def company(self, dollar_cap: float, dollar_price: float) -> dict[str, Any]:
        """The row of a new company of about this size and share price."""
        chance = self._chance
        (ticker, word), trade = self.name(), chance.choice(TRADES)
        (country,) = chance.choices(list(COUNTRIES), [share for _, share in COUNTRIES.values()])
        return {
            "security": ticker,
            "name": f"{word} {trade[0]}",
            "company": ticker,
            "currency": COUNTRIES[country][0],
            "country": country,
            "shares": round(dollar_cap / dollar_price),
            "free_float": 1.0 if chance.random() < 0.5 else round(chance.uniform(0.03, 1), 2),
            **codes_of(trade),
            "universes": "all-cap;developed;multinational" if chance.random() < 0.7 else "all-cap;developed",
        }


def codes_of(trade: tuple[str, str, str, str]) -> dict[str, str]:
    """One of `TRADES` as the three classification columns of the securities table."""
    return dict(zip(("icb", "icb_legacy", "gcs"), trade[1:], strict=True))
