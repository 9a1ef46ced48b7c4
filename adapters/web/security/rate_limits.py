"""Limits on how often one caller may ask, and on how often one address may give a wrong token."""

from __future__ import annotations

import math
import time

from limits import RateLimitItem, RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter
from starlette.exceptions import HTTPException

from .tokens import digest_of

REQUESTS_A_MINUTE = 3000
FAILURES_A_MINUTE = 20


def too_many(message: str, seconds: int) -> HTTPException:
    """A 429 that says how long to wait."""
    return HTTPException(429, message, {"Retry-After": str(seconds)})


class RateLimits:
    """Counts in this process's memory. Each method raises a 429 once its limit is passed."""

    def __init__(self, requests: int = REQUESTS_A_MINUTE, failures: int = FAILURES_A_MINUTE) -> None:
        self._limiter = FixedWindowRateLimiter(MemoryStorage())
        self._requests, self._failures = RateLimitItemPerMinute(requests), RateLimitItemPerMinute(failures)

    def count_request(self, *who: str) -> None:
        """Count one request of a token, or of an address that has none."""
        if not self._limiter.hit(self._requests, "requests", *who):
            raise self._refusal(self._requests, "requests", *who)

    def allow_sign_in(self, address: str) -> None:
        """Refuse an address that has failed to sign in too often this minute."""
        if not self._limiter.test(self._failures, "failed sign-ins", address):
            raise self._refusal(self._failures, "failed sign-ins", address)

    def count_failed_sign_in(self, address: str) -> None:
        """Count a wrong token that was typed into the form."""
        self.allow_sign_in(address)
        self._limiter.hit(self._failures, "failed sign-ins", address)

    def count_wrong_token(self, address: str, secret: str) -> None:
        """Count a wrong Bearer token. Repeating one is not guessing, so each counts once a minute."""
        self.allow_sign_in(address)
        if self._limiter.hit(RateLimitItemPerMinute(1), "token", address, digest_of(secret)):
            self.count_failed_sign_in(address)

    def _refusal(self, limit: RateLimitItem, what: str, *who: str) -> HTTPException:
        reset = self._limiter.get_window_stats(limit, what, *who).reset_time
        seconds = max(math.ceil(reset - time.time()), 1)
        return too_many(f"The limit is {limit.amount:,} {what} a minute. Try again in {seconds} s.", seconds)
