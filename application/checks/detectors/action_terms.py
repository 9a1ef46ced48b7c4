"""Actions on record that the next close does not bear out."""

from __future__ import annotations

from collections.abc import Iterator
from math import log

from groundrules.domain import facts
from ..findings import Finding, cancel_command, correct_command, finding, record_command
from ..scanned_market import LARGE_DIVIDEND, PricedDay, ScannedMarket, Unconfirmed
from ..split_ratios import apart, multiplier, named, nearest_split

SMALLEST_TESTED = log(1.19)
"""An ordinary day's move could hide a smaller action, or mimic its absence."""
FAR_OFF = log(1.4)
DIVIDEND_BEFORE_A_CLOSE = 0.25


def unconfirmed_action(
    scanned: ScannedMarket, line: int, waiting: Unconfirmed, today: PricedDay
) -> Finding | None:
    name, close, last = scanned.market.lines.ids[line], scanned.market.price.item(line), waiting.last_close
    expected = today.opening.item(line) * max(1 - waiting.dividend, 1e-9)
    actions, move = waiting.actions, close / last
    splits = [fact for fact in actions if isinstance(fact, facts.Split | facts.Bonus)]
    payments = [fact for fact in actions if isinstance(fact, facts.CashPayment)]
    went = f"went from {last:.7g} to {close:.7g}"

    def found(kind: str, cause: str, command: str) -> Finding:
        return finding(
            kind, today.day, name, (close, [fact.id for fact in actions], expected), cause, command
        )

    if len(payments) == len(actions):
        paid = max(waiting.dividend, 1 - expected / last)
        if paid >= LARGE_DIVIDEND and 1 - move < min(paid, 1) / 3:
            return _outsized(max(payments, key=lambda fact: fact.amount), paid, f", and the price {went}")
    if apart(close, expected) < min(SMALLEST_TESTED, apart(move)):
        return None
    fact = max(splits, key=lambda fact: apart(multiplier(fact)), default=actions[-1])
    size, off = apart(expected, last), apart(close, expected)
    if size >= SMALLEST_TESTED and apart(move) < min(size / 3, 0.25):
        cause = (
            f"After {named(fact)} the price should be near {expected:.7g}, but it {went}. Either it did "
            "not happen on this day, or the closes were already adjusted for it: then record them as traded, "
            "or withdraw it and count the shares as they are after it."
        )
        return found("already-adjusted", cause, cancel_command(fact.id, "the price did not move"))
    is_opposite = apart(close, expected * multiplier(fact) ** 2) < min(size / 2, 0.35)
    if isinstance(fact, facts.Split) and size >= SMALLEST_TESTED and is_opposite:
        cause = f"The price {went}, the opposite way to {named(fact)}: its ratio looks upside down."
        command = correct_command(fact, "ratio upside down", new=fact.held, held=fact.new)
        return found("inverted-ratio", cause, command)
    if splits and off > SMALLEST_TESTED:
        ratio, from_usual = nearest_split(close / expected / multiplier(fact))
        fits_another = from_usual < 0.03 and ratio.value <= 10 and off > 10 * scanned.usual_move(line)
        if off > FAR_OFF or fits_another:
            cause = (
                f"After {named(fact)} the price should be near {expected:.7g}, but it {went}, "
                f"which is nearer a {ratio} split."
            )
            new = ratio.new - ratio.held * isinstance(fact, facts.Bonus)
            mend = correct_command(fact, "wrong ratio", new=new, held=ratio.held)
            return found("wrong-ratio", cause, mend if new > 0 else cancel_command(fact.id, "wrong terms"))
    # What is left after a very large payment or spin-off is small, and swings widely for good reason.
    elif off > FAR_OFF and abs(close - expected) > last / 4:
        cause = (
            f"After {named(fact)} the price should be near {expected:.7g}, but it {went}. "
            "Its terms or the close may be wrong, or another action is missing."
        )
        return found("wrong-terms", cause, record_command("wrong terms or close"))
    return None


def awaiting_a_close(scanned: ScannedMarket) -> Iterator[Finding]:
    """Ordinary dividends so large that the doubt should not wait for the ex-date's close."""
    for waiting in scanned.unconfirmed.values():
        if waiting.dividend >= DIVIDEND_BEFORE_A_CLOSE:
            dividends = (fact for fact in waiting.actions if isinstance(fact, facts.Dividend))
            fact = max(dividends, key=lambda fact: fact.amount)
            yield _outsized(fact, waiting.dividend, "")


def _outsized(fact: facts.CashPayment, part: float, evidence: str) -> Finding:
    cause = f"At {fact.amount:.7g} a share, {named(fact)} is {part:.0%} of the price{evidence}. "
    if part >= DIVIDEND_BEFORE_A_CLOSE:
        cause += "The amount may be in cents or pence, or in another currency."
        command = correct_command(fact, "amount in the wrong unit", amount=float(f"{fact.amount / 100:.12g}"))
    else:
        cause += "Its amount, currency or date may be wrong."
        command = cancel_command(fact.id, "wrong amount")
    return finding(
        "outsized-dividend", fact.day, fact.security, (fact.id, fact.amount, fact.currency), cause, command
    )
