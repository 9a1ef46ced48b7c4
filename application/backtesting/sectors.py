"""The broad sector of a line, for a factsheet, from whichever classification it has."""

from __future__ import annotations

from collections.abc import Mapping

# The first two digits of `icb`.
_ICB_INDUSTRIES = {
    "10": "Technology",
    "15": "Telecommunications",
    "20": "Health Care",
    "30": "Financials",
    "35": "Real Estate",
    "40": "Consumer Discretionary",
    "45": "Consumer Staples",
    "50": "Industrials",
    "55": "Basic Materials",
    "60": "Energy",
    "65": "Utilities",
}
# The first digit of `icb_legacy`.
_LEGACY_INDUSTRIES = {
    "0": "Oil & Gas",
    "1": "Basic Materials",
    "2": "Industrials",
    "3": "Consumer Goods",
    "4": "Health Care",
    "5": "Consumer Services",
    "6": "Telecommunications",
    "7": "Utilities",
    "8": "Financials",
    "9": "Technology",
}


def sector_of(codes: Mapping[str, str | None]) -> str | None:
    """The name of a line's industry, or its code if that has no name here. None if it is not classified."""
    if icb := codes["icb"]:
        return _ICB_INDUSTRIES.get(icb[:2], f"ICB {icb[:2]}")
    if legacy := codes["icb_legacy"]:
        return _LEGACY_INDUSTRIES[legacy[0]]
    return f"GCS {gcs[:2]}" if (gcs := codes["gcs"]) else None
