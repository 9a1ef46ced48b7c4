"""Did everything arrive? Markets whose closes are missing, partial, or those of an earlier day."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

import attrs
import numpy as np

from groundrules.domain import index_days
from groundrules.domain.arrays import Flags, where
from groundrules.domain.wording import counted, listed
from ..evidence import cures
from ..evidence.calendars import calendars_of
from ..evidence.doubts import Doubt, Stake, doubt_id, largest_first
from ..evidence.market_day import Detector, MarketDay

_FEW_MISSING, _TIMES_THE_USUAL_MISSING = 3, 3.0
_LONGEST_FOLLOWED = 10
_UNLIKELY_REPEAT, _FEWEST_PARTLY_REPEATED, _EXCESS_UNCHANGED = 0.02, 20, 0.2
_DAYS_COMPARED, _FEWEST_COMPARED = 30, 10


@attrs.define
class MissingCloses(Detector):
    KINDS = ("missing-closes", "repeated-day")
    lasting: dict[str, str] = attrs.Factory(dict)
    """For each kind, the id of the last doubt."""
    totals: dict[str, list[tuple[date, float]]] = attrs.Factory(dict)
    """A sum over each venue's closes on its recent days, by which an old file is known again."""

    def look(self, day: MarketDay) -> Iterator[Doubt]:
        if not day.is_due:
            return
        venues, sessions = day.venues, day.sessions
        expected = day.expected
        unchanged = day.closed & (day.market.price == day.yesterday.price)
        arrived, awaited, same = (
            venues.tally(lines).tolist() for lines in (day.closed_today, expected, unchanged)
        )
        # Sums of plain prices often agree by chance, and sums of their roots do not.
        sums = np.bincount(
            venues.of_line, np.where(day.closed_today, np.sqrt(day.market.price), 0), len(arrived)
        ).tolist()
        missing, repeated, old_dates = expected & ~day.closed_today, np.zeros(len(expected), np.bool_), set()
        whole, is_unexplained, is_holiday = 0, False, False
        for number, venue in enumerate(venues.each):
            if arrived[number]:
                sessions.first_seen.setdefault(venue.key, day.date)
                stale = (
                    _repeated(day, number, unchanged, same[number], arrived[number])
                    if same[number] * 5 >= arrived[number]
                    else None
                )
                if stale is None:
                    if old := self._sent_before(venue.key, day.date, sums[number], arrived[number]):
                        repeated |= day.closed & (venues.of_line == number)
                        old_dates.add(old)
                    continue
            elif venue.key not in sessions.first_seen:
                continue
            lines = venues.of_line == number
            is_whole = not arrived[number] or same[number] == arrived[number]
            reason = sessions.why_shut(venue, day.date) if is_whole and awaited[number] else None
            is_holiday |= reason is not None and calendars_of(*venue)[0].holiday(day.date) is not None
            if (
                reason is None
                and not arrived[number]
                and any(arrived)
                and sessions.keeps_own_holidays(venue, day.date)
            ):
                reason = "a day off of its own, as it has had before"
            if is_whole:
                sessions.note_absence(venue, day.date)
            if reason or not awaited[number]:
                day.statuses[venue.key] = "holiday", reason
                day.silent |= lines
            elif arrived[number] and stale is not None:
                repeated |= stale
            else:
                whole, is_unexplained = whole + awaited[number], True
        sessions.holidays_kept += is_holiday
        sessions.unexplained += is_unexplained
        missing &= ~day.silent
        if _are_many(day, missing, expected & ~day.silent, whole):
            yield self._doubt(day, "missing-closes", missing, expected, None)
        if repeated.any():
            yield self._doubt(day, "repeated-day", repeated, day.closed, min(old_dates, default=None))

    def _sent_before(self, key: str, day: date, total: float, count: int) -> date | None:
        """The earlier date that had these very closes, in a market that has never repeated itself."""
        known = self.totals.setdefault(key, [])
        earlier = [dated for dated, other in known if other == total]
        is_telling = (
            earlier and count > 2 and len({other for _, other in known}) == len(known) >= _FEWEST_COMPARED
        )
        known.append((day, total))
        del known[:-_DAYS_COMPARED]
        return earlier[0] if is_telling else None

    def _doubt(self, day: MarketDay, kind: str, lines: Flags, among: Flags, old_date: date | None) -> Doubt:
        market, venues = day.market, day.venues
        failed, awaited = venues.tally(lines), venues.tally(among)
        weights: dict[str, float] = {}
        for number in where(failed > 0):
            venue, status = venues.each[number], "missing" if failed[number] == awaited[number] else "partial"
            day.statuses[venue.key] = ("repeated" if kind == "repeated-day" else status), None
            weights[venue.country] = weights.get(venue.country, 0) + float(
                day.weights[lines & (venues.of_line == number)].sum()
            )
        countries, count = largest_first(weights), int(failed.sum())
        total = int(np.count_nonzero(among & np.isin(market.country, market.country[lines])))
        part = f"{count:,} of {total:,} closes" if count < total else f"all {counted(count, 'close')}"
        subject = countries[0] if len(countries) == 1 and count < np.count_nonzero(among) else ""
        share = f"of {listed(countries, 6)}, {sum(weights.values()):.0%} of the market's value,"
        stake = Stake(
            day.date, "price", {day.name(line): day.habits.usual_move(line) for line in where(lines)}
        )
        if kind == "missing-closes":
            cause = (
                f"{part.capitalize()} {share} are missing, and no holiday is known. Levels would rest on "
                "the closes before."
            )
            mends = [cures.record_file("Record the missing closes")]
        else:
            before = f"those of {old_date}" if old_date else "those before"
            cause = f"{part.capitalize()} {share} equal {before}: an old file may have been sent again."
            mends = [cures.record_file("Record the right closes", "an earlier day's closes")]
            if count == np.count_nonzero(day.closed):
                mends.insert(
                    0,
                    cures.cancel(
                        f"prices:{day.date}", "an earlier day's closes", f"Withdraw the closes of {day.date}"
                    ),
                )
        if count == total:
            mends += [
                cures.record_event(
                    f"Record that {country} was shut",
                    "market_closure",
                    "",
                    effective=day.date,
                    country=country,
                )
                for country in countries[:3]
            ]
        earlier = day.earlier.get(self.lasting.get(kind, ""))
        day.silent |= lines
        day.habits.missed_days += lines & ~day.closed
        basis = (
            "repeated"
            if kind == "repeated-day" and not subject and count == total
            else (kind, sorted(countries), count)
        )
        doubt = Doubt(
            doubt_id(day.date, subject, basis),
            day.date,
            subject,
            kind,
            cause,
            tuple(mends),
            (stake,),
            "country" if subject else "market",
        )
        if (
            earlier
            and earlier.stakes[-1].day == index_days.shift(day.date, -1)
            and stake.errors.keys() <= earlier.stakes[0].errors.keys()
        ):
            if earlier.more_days >= _LONGEST_FOLLOWED:
                # From here on they count as having stopped, and are no longer expected.
                day.habits.presence[lines] = 0
            return earlier.prolonged(stake)
        self.lasting[kind] = doubt.id
        return doubt


def _repeated(day: MarketDay, venue: int, unchanged: Flags, same: int, arrived: int) -> Flags | None:
    """A venue's unchanged lines, if there are more of them than its habits make likely."""
    lines = day.closed & (day.venues.of_line == venue) & (day.habits.closes > 0)
    chances = day.habits.chance_unchanged(lines)
    if same == arrived:
        is_whole_day = not day.moves.any()
        chances = day.habits.chance_unchanged(unchanged) if is_whole_day else chances
        has_moved = day.habits.closes[lines].max() > 1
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
