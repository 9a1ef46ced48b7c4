"""What the tests of slips share: publishing a market, reading its holds, and a market of sixty lines."""

from groundrules import HeldError
from support.markets.operating_market import DAYS, SHARES, securities


def published(ledger, *tables, lines=None, on=DAYS[0]):
    ledger.record(lines or securities(), *filter(None, tables))
    try:
        ledger.launch("all-cap", on=on)
    except HeldError as refusal:
        return refusal.result
    return ledger.publish()


def held(result):
    return [(hold.finding.kind, hold.security, hold.date) for hold in result.holds]


def broad_market(**odd):
    lines = [
        {"security": f"S{n}", "currency": "USD", "country": "US", "shares": SHARES // (n + 1) ** 2}
        for n in range(60)
    ]
    closes = [
        {
            "date": day,
            "security": row["security"],
            "price": 50 + n / 7 + day.day,
            "volume": row["shares"] // 100,
        }
        for day in DAYS[:3]
        for n, row in enumerate(lines)
    ]
    return [row | odd.get(row["security"], {}) for row in lines], closes
