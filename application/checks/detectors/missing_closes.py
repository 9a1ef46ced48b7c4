"""Finds markets whose closes are missing, partial, or those of an earlier day."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import attrs
import numpy as np

from groundrules.domain.arrays import Flags, where
from groundrules.domain.wording import counted, listed
from ..evidence import cures
from ..evidence.calendars import calendars_of
from ..evidence.market_day import Detector, MarketDay
from ..findings import Exposure, Finding, largest_first

# These were chosen with the benchmark's Indonesian and US markets in view.
_FEW_MISSING, _TIMES_THE_USUAL_MISSING = 3, 3.0
"""A file is partial if it lacks this many closes more than so many times its usual lack."""
_LONGEST_FOLLOWED, _SMALL_PART = 10, 0.02
"""Lines under this part of the market, in venues that go on trading, are followed for so many days."""
_TRADING_ELSEWHERE = 0.25
"""A venue counts as absent though this many of its lines have closes for each that has none."""
_UNLIKELY_REPEAT, _FEWEST_PARTLY_REPEATED, _EXCESS_UNCHANGED = 0.02, 20, 0.2
_DAYS_COMPARED, _FEWEST_COMPARED = 30, 10


@attrs.define
class MissingCloses(Detector):
    """Judges each venue as a whole, and marks its lines as silent so that none is reported by itself."""

    KINDS = ("missing-closes", "repeated-day")
    READS_CLOSES_ONLY = True
    lasting: dict[str, str] = attrs.Factory(dict)
    """For each kind, the id of the last finding."""
    totals: dict[str, dict[float, date]] = attrs.Factory(dict)
    """A sum over each venue's closes on its recent days, by which an old file is known again."""

    cyclic: set[str] = attrs.Factory(set)
    """Venues whose closes came round again from the start, as invented ones do."""

    def look(self, day: MarketDay) -> Iterator[Finding]:
        if not day.is_due:
            return
        missing = day.expected & ~day.closed_today
        unchanged = day.closed_today & (day.market.price == day.yesterday.price)
        # Sums of plain prices often agree by chance, and sums of their roots do not.
        roots = np.sqrt(day.market.price, where=day.closed_today, out=np.zeros(len(missing)))
        sums = day.venues.sums(roots).tolist()
        tallies = (day.venues.tally(lines).tolist() for lines in (day.closed_today, missing, unchanged))
        repeated, old_dates, in_absent_venues = np.zeros(len(missing), np.bool_), [], 0
        for number, (arrived, lacking, same) in enumerate(zip(*tallies, strict=True)):
            venue = day.venues.each[number]
            if arrived:
                day.sessions.first_seen.setdefault(venue.key, day.date)
            stale = _repeated(day, number, unchanged, same, arrived) if same and same * 5 >= arrived else None
            is_absent = arrived <= lacking * _TRADING_ELSEWHERE or (stale is not None and same == arrived)
            is_awaited = bool(arrived + lacking)
            if (is_absent or lacking) and _is_shut(day, number, is_absent=is_absent, is_awaited=is_awaited):
                # Its lines may still have closes, of a session on the days off before.
                missing &= day.venues.of_line != number
                continue
            if stale is not None:
                repeated |= stale
            elif is_absent:
                in_absent_venues += lacking
            elif old := self._sent_before(venue.key, day.date, sums[number], arrived):
                repeated |= day.closed & (day.venues.of_line == number)
                old_dates.append(old)
        day.sessions.unexplained += bool(in_absent_venues)
        if missing.any():
            missing &= ~day.silent
            if _are_many(day, missing, day.expected & ~day.silent, in_absent_venues):
                yield self._finding(day, "missing-closes", missing, day.expected, None)
            else:
                # The odd line may be listed in another country of its currency, which is on holiday.
                shut = (each for each in day.venues.each if day.statuses.get(each.key, ("", None))[1])
                currencies = [day.market.currencies.number[venue.currency] for venue in shut]
                day.silent |= missing & np.isin(day.market.currency, currencies)
        if repeated.any():
            yield self._finding(day, "repeated-day", repeated, day.closed, min(old_dates, default=None))

    def _sent_before(self, key: str, day: date, total: float, count: int) -> date | None:
        """The earlier date that had these very closes, in a market that has never repeated itself."""
        known = self.totals.setdefault(key, {})
        if total not in known:
            known[total] = day
            if len(known) > _DAYS_COMPARED:
                del known[next(iter(known))]
        elif count > 2 and len(known) >= _FEWEST_COMPARED and key not in self.cyclic:
            return known[total]
        else:
            self.cyclic.add(key)
        return None

    def _finding(
        self, day: MarketDay, kind: str, lines: Flags, among: Flags, old_date: date | None
    ) -> Finding:
        market, venues = day.market, day.venues
        failed, awaited = venues.tally(lines), venues.tally(among)
        weights: dict[str, float] = {}
        for number in where(failed > 0):
            venue, status = venues.each[number], "missing" if failed[number] == awaited[number] else "partial"
            day.statuses[venue.key] = ("repeated" if kind == "repeated-day" else status), None
            weight = float(day.weights[lines & (venues.of_line == number)].sum())
            weights[venue.country] = weights.get(venue.country, 0) + weight
        countries, count = largest_first(weights), int(failed.sum())
        total = int(np.count_nonzero(among & np.isin(market.country, market.country[lines])))
        part = f"{count:,} of {total:,} closes" if count < total else f"All {counted(count, 'close')}"
        is_one_country = len(countries) == 1 and (count < np.count_nonzero(among) or kind == "missing-closes")
        subject = countries[0] if is_one_country else ""
        share = f"of {listed(countries, 6)}, {sum(weights.values()):.0%} of the market's value,"
        errors = {day.name(line): day.habits.usual_move(line) for line in where(lines)}
        if old_date:
            # An old file undoes whatever has happened since, which is no slip of each line's own.
            day.explained.update(where(lines))
            errors = {day.name(line): day.unknown_error(line) for line in where(lines)}
        exposure = Exposure(day.date, "price", errors)
        if kind == "missing-closes":
            cause = (
                f"{part} {share} are missing, and no holiday is known. Levels would rest on "
                "the closes before."
            )
            candidates = [cures.record_file("Record the missing closes")]
        else:
            before = f"those of {old_date}" if old_date else "those before"
            cause = f"{part} {share} equal {before}: an old file may have been sent again."
            candidates = [cures.record_file("Record the right closes", "old closes sent again")]
        if count == total:
            candidates += [cures.record_closure(country, day.date) for country in countries[:3]]
        day.silent |= lines
        day.habits.missed_days += lines & ~day.closed
        if going_on := day.lapse_goes_on(self.lasting.get(kind, ""), exposure):
            is_small = sum(weights.values()) < _SMALL_PART and (failed < awaited)[failed > 0].all()
            if is_small and going_on.more_days > _LONGEST_FOLLOWED:
                # From here on they count as having stopped, and are no longer expected.
                day.habits.presence[lines] = 0
            return going_on
        is_whole_day = kind == "repeated-day" and not subject and count == total
        basis = "repeated" if is_whole_day else (kind, sorted(countries), count)
        finding = Finding.of(day.date, subject, kind, basis, cause, candidates, exposure, about="country")
        self.lasting[kind] = finding.id
        return finding


def _is_shut(day: MarketDay, number: int, *, is_absent: bool, is_awaited: bool) -> bool:
    """Whether a venue that lacks closes had no session. If so, its lines are marked as silent."""
    venue, sessions = day.venues.each[number], day.sessions
    reason = sessions.why_shut(venue, day.date) if is_awaited else None
    if is_absent and venue.key in sessions.first_seen:
        is_holiday = bool(reason) and calendars_of(*venue)[0].holiday(day.date) is not None
        sessions.holidays_kept += is_holiday and sessions.calendars_fit
        if reason is None and day.closed.any() and sessions.keeps_own_holidays(venue, day.date):
            reason = "a day off of its own, as it has had before"
        sessions.note_absence(venue, day.date)
    if reason is None and is_awaited:
        return False
    lines = day.venues.of_line == number
    if is_absent:
        day.statuses[venue.key] = "holiday", reason
    day.silent |= lines & (~day.closed | (day.moves == 0) & is_absent)
    return True


def _repeated(day: MarketDay, venue: int, unchanged: Flags, same: int, arrived: int) -> Flags | None:
    """A venue's unchanged lines, if there are more of them than its habits make likely."""
    lines = day.closed & (day.venues.of_line == venue) & (day.habits.closes > 0)
    chances = day.habits.chance_unchanged(lines)
    if same == arrived:
        is_whole_day = not day.moves.any()
        chances = day.habits.chance_unchanged(unchanged) if is_whole_day else chances
        has_moved = day.habits.closes[lines].max(initial=0) > 1
        is_stale = has_moved and len(chances) > 1 and chances.prod() < _UNLIKELY_REPEAT
    else:
        excess = same - chances.sum()
        is_stale = arrived >= _FEWEST_PARTLY_REPEATED and excess > max(
            _EXCESS_UNCHANGED * arrived, 5 * (chances * (1 - chances)).sum() ** 0.5
        )
    return lines & unchanged if is_stale else None


def _are_many(day: MarketDay, missing: Flags, expected: Flags, in_whole_venues: int) -> bool:
    """Whether these are more than the odd line's lapse, which is a finding about that line."""
    count = int(np.count_nonzero(missing))
    if count < 2:
        return False
    usual = float((1 - day.habits.presence[expected]).sum())
    is_half = count * 2 >= int(np.count_nonzero(expected))
    return in_whole_venues > 1 or is_half or count > _FEW_MISSING + _TIMES_THE_USUAL_MISSING * usual
