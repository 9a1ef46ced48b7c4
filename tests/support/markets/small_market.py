"""Three companies over four days, small enough to work by hand.

On 2 January the caps are 1,000, 2,000 and 7,000, so all-cap's divisor is 10,000 / 1,000 = 10.
"""

SECURITIES = [
    {"security": name, "name": f"{name.title()} Ltd", "currency": "USD", "country": "US", "shares": shares}
    for name, shares in (("ASH", 100), ("ELM", 100), ("OAK", 100))
]
CLOSES = {
    "2024-01-02": (10, 20, 70),
    "2024-01-03": (11, 20, 70),  # 10,100 / 10 = 1,010
    "2024-01-04": (11, 20, 36),  # OAK split 2-for-1: 10,300 / 10 = 1,030; with no split on record, 670
    "2024-01-05": (12, 21, 36),  # 10,500 / 10 = 1,050; with no split, 690
}


def closes(day, *prices):
    rows = zip(SECURITIES, prices, strict=True)
    return [{"date": day, "security": row["security"], "price": price} for row, price in rows]


PRICES = [row for day, prices in CLOSES.items() for row in closes(day, *prices)]
SPLIT = {"id": "S1", "kind": "split", "security": "OAK", "effective": "2024-01-04", "new": 2, "held": 1}


def start(ledger, *events):
    ledger.record(SECURITIES, PRICES, *([list(events)] if events else []))
    ledger.launch("all-cap", on="2024-01-02")
    return ledger


def levels(ledger, **options):
    return [round(row.level, 9) for row in ledger.levels(**options)]
