"""Two small markets whose figures can be worked out by hand, for the auditor's tests."""

from click.testing import CliRunner

from groundrules.adapters.cli.main import program

LAUNCH, TUESDAY, WEDNESDAY, THURSDAY = "2024-01-08", "2024-01-09", "2024-01-10", "2024-01-11"

SECURITIES = [
    {"security": "ACME", "name": "Acme", "currency": "USD", "country": "US", "shares": 1000},
    {"security": "BOLT", "name": "Bolt", "currency": "EUR", "country": "DE", "shares": 2000},
    {"security": "CORK", "name": "Cork", "currency": "USD", "country": "US", "shares": 5000},
]
CLOSES = {
    LAUNCH: {"ACME": 100, "BOLT": 20, "CORK": 10},
    TUESDAY: {"ACME": 110, "BOLT": 22, "CORK": 9},
    WEDNESDAY: {"ACME": 56, "BOLT": 22},
    THURSDAY: {"ACME": 57, "BOLT": 21},
}
RATES = [
    {"date": LAUNCH, "base": "EUR", "quote": "USD", "rate": 1.25},
    {"date": TUESDAY, "base": "EUR", "quote": "USD", "rate": 1.5},
]
SPLIT = {"id": "acme-split", "kind": "split", "security": "ACME", "effective": WEDNESDAY, "new": 2, "held": 1}
DELETION = {"id": "cork-fails", "kind": "deletion", "security": "CORK", "effective": WEDNESDAY, "price": 5}

# Launch:    100,000 + 20 × 1.25 × 2,000 + 50,000 = 200,000, so the divisor is 200.
# Tuesday:   110,000 + 22 × 1.5 × 2,000 + 45,000 = 221,000, a level of 1,105.
# Wednesday: CORK is revalued from 9 to 5, which leaves 201,000 and a level of 1,005. It then takes
#            25,000 out, and the close is 56 × 2,000 + 66,000 = 178,000; without the split, 122,000.
DIVISOR = 176_000 / 1005
WEDNESDAY_LEVEL, LEVEL_WITHOUT_SPLIT = 178_000 / DIVISOR, 122_000 / DIVISOR


def prices(closes):
    return [
        {"date": day, "security": security, "price": price}
        for day, row in closes.items()
        for security, price in row.items()
    ]


def three_lines(ledger, events=(SPLIT, DELETION), securities=SECURITIES):
    ledger.record(securities, prices(CLOSES), RATES, by="feed")
    if events:
        ledger.record(list(events), by="desk")
    ledger.launch("all-cap", on=LAUNCH, by="board")
    ledger.run(by="nightly", despite="toy data")
    return ledger


def company(number):
    return f"C{number:03}"


def ladder(ledger, rulebook="global-100", *, events=(), changed=None, extra=(), closes=None):
    """120 companies at a price of 10. Company n has a full cap of (200 - n) billion, and so ranks n."""
    common = {"currency": "USD", "country": "US", "icb": "1010", "icb_legacy": "9530", "gcs": "93"}
    rows = [
        common | {"security": company(n), "shares": (200 - n) * 10**8} | (changed or {}).get(company(n), {})
        for n in range(1, 121)
    ]
    rows += [common | row for row in extra]
    days = {day: {row["security"]: 10 for row in rows} | (closes or {}).get(day, {}) for day in CLOSES}
    ledger.record(rows, [row for row in prices(days) if row["price"]], by="feed")
    if events:
        ledger.record(list(events), by="desk")
    ledger.launch(rulebook, on=LAUNCH)
    ledger.run(despite="toy data")
    return ledger


def told(answer):
    return "\n".join(answer.sentences)


def command(db, *arguments):
    return CliRunner().invoke(program, ["--db", str(db), *map(str, arguments)], catch_exceptions=False)


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
