"""What the decisions on record say about one security in one index."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise

import attrs

from groundrules.domain import index_days, wording
from groundrules.domain.causes import LAUNCH, is_review
from groundrules.domain.errors import NotFoundError
from groundrules.domain.events.decisions import LimitsBound, MembershipChange, ReferencePricesUsed, ReviewHeld
from groundrules.domain.messages import Message, call
from groundrules.domain.rulebook import measures
from groundrules.domain.rulebook.review_schedule import reviews_from
from ..index_state.holdings import fold_to
from ..index_state.moments import When, moment_of
from ..index_state.snapshot import Constituent, constituents, snapshot
from ..read_model.as_known import STANDS, KnownLedger
from ..read_model.securities import securities_meant
from ..results.answers import Comparison, Limit, Rank, Restatement, Ruling, SecurityExplanation, Standing
from ..results.rows import Rows
from . import revisions
from .corrections import FORWARD, corrections
from .explain_day import moment_sentences
from .provenance import (
    cause_of,
    cause_sentences,
    coming_review,
    comparison,
    latest_decision,
    ranks_sentence,
)

_OWN_CHANGES = f"from changes where index_id = :index and security = :security and date <= :day and {STANDS}"
_MEMBERSHIP = "change in ('added', 'removed')"
_WHAT_A_FACTOR_DOES = {
    "price": "makes the index hold exactly one share",
    "equal": "gave it an equal weight{within} when it was last weighted, and absorbs changes of shares since",
    "proportional": "gave it a weight in proportion to {by}{within} when it was last weighted",
    "supplied": "gave it the weight that was last supplied, and absorbs changes of shares since",
}


class SecurityExplainer:
    """Why a security is in or out. A company is explained by its largest line held, or the last to leave."""

    def __init__(self, known: KnownLedger, index: str, asked: str, at: When | None) -> None:
        self.known, self.index, self._asked = known, index, asked
        self.moment = moment_of(known, index, at)
        self.family, day = known.index(index).family, self.moment.day
        lines = securities_meant(known, asked, day, day)
        if lines[0] not in known.directory.companies:
            raise NotFoundError(f"{asked} has closes or facts, but is not a security on record.")
        self._state = snapshot(known, index, self.moment)
        self.held = next((line for line in self._state.constituents if line.security in lines), None)
        self.security = self.held.security if self.held else self._last_to_leave(lines)
        self._company = known.directory.companies[self.security]
        self._rulebook = known.rulebook(self.family, day)
        self._unit = self.security if self._rulebook.unit == "line" else self._company
        self._own = {"index": index, "security": self.security, "day": str(day)}

    def _last_to_leave(self, lines: list[str]) -> str:
        if len(lines) == 1:
            return lines[0]
        query, day = f"select coalesce(max(date), '') {_OWN_CHANGES}", str(self.moment.day)
        return max(lines, key=lambda line: self.known.one(query, index=self.index, security=line, day=day)[0])

    def explain(self, standing: Standing | None) -> SecurityExplanation:
        """The whole answer. `standing` is what the rules say of a security that is out."""
        known, day = self.known, self.moment.day
        name, ruling = known.directory.value(self.security, "name", day), self._ruling()
        adjustments = list(self._adjustments(ruling.date)) if self.held and ruling else []
        review, review_words = self._last_review(ruling, standing)
        limits, factor_words = self._factor(self.held, ruling) if self.held and ruling else ((), [])
        restatements = revisions.restatements(known, self.index, self.moment)
        sentences = [
            self._headline(name, ruling),
            *self._naming(),
            *moment_sentences(self.moment._replace(note=self._state.note)),
            *(_ruling_sentences(self.security, ruling) if ruling else ()),
            *(words for _, sentences in adjustments for words in sentences),
            *factor_words,
            *(self._reference_price(ruling) if self.held and ruling else ()),
            *review_words,
            *(self._standing_sentences(standing, ruling) if standing else ()),
            *self._announcement(),
            *(words for restated in restatements for words in self._restatement_sentences(restated)),
            *revisions.pending_sentences(known, self.family, day),
        ]
        return SecurityExplanation(
            index=self.index,
            security=self.security,
            name=name,
            date=day,
            phase=self.moment.phase,
            member=self.held is not None,
            since=ruling.date if ruling else None,
            weight=self.held.weight if self.held else None,
            ruling=ruling,
            adjustments=tuple(adjustment for adjustment, _ in adjustments),
            last_review=review,
            standing=standing,
            restatements=restatements,
            sentences=tuple(sentences),
            limits=limits,
        )

    def _headline(self, name: str | None, ruling: Ruling | None) -> str:
        who = f"{self.security} ({name})" if name else self.security
        where = f"{self.index} at the {self.moment.phase} of {self.moment.day}"
        if self.held:
            return f"{who} is in {where}, with {_holding(self.held)}."
        return f"{who} is not in {where}{'' if ruling else ', and has not been in it before'}."

    def _naming(self) -> Iterator[str]:
        """How the name that was asked about leads to this security, and the company's other lines."""
        directory, asked, security = self.known.directory, self._asked, self.security
        if asked not in (security, self._company):
            if asked.upper() in directory.identifiers(security, self.moment.day).values():
                yield f"{asked} is an identifier of {security}."
            elif asked in directory.tickers_of(security):
                yield f"{asked} is a ticker of {security}, which keeps its id through a rename."
            if ended := directory.ended.get(asked):
                earlier = call("explain", self.index, asked, at=ended)
                yield Message(f"For the earlier {asked}, which ended on {ended}, see ", earlier, ".")
        elif (holder := directory.owner_of_closes(asked, self.moment.day)) not in (None, security):
            other = call("explain", self.index, holder, at=self.moment.day)
            yield Message(f"{asked} is its id. The ticker {asked} has passed to {holder}: see ", other, ".")
        if others := [line for line in directory.lines_of(self._company) if line != security]:
            held = {line.security for line in self._state.constituents}
            told = [f"{line} ({'in' if line in held else 'out'})" for line in others]
            yield f"It is a line of the company {self._company}, which also has {wording.listed(told)}."

    def _ruling(self) -> Ruling | None:
        query = f"select position, change, date, rule, cause {_OWN_CHANGES} and {_MEMBERSHIP} "
        query += "order by date desc, position desc"
        if (row := self.known.one(query, **self._own)) is None:
            return None
        position, change, dated, rule, cause_id = row
        # A forward correction may add or remove a line too, and keeps no evidence for that.
        event = self.known.envelope_at(position).open()
        evidence = comparison(event.evidence) if isinstance(event, MembershipChange) else None
        cause = cause_of(self.known, self.family, cause_id, position)
        return Ruling(date.fromisoformat(dated), change, rule, cause, evidence)

    def _adjustments(self, joined: date) -> Iterator[tuple[Ruling, list[str]]]:
        """The security's adjustments on the latest day that had any, each with its sentences."""
        rows = self.known.query(
            f"select date, change, rule, cause, position, shares, investability, capping {_OWN_CHANGES} "
            "and date >= :joined order by date, rowid",
            joined=str(joined),
            **self._own,
        )
        for before, (dated, change, rule, cause_id, position, *after) in pairwise(rows):
            if dated == rows[-1][0]:
                cause = cause_of(self.known, self.family, cause_id, position)
                words = f"It was last adjusted on {dated}, under {wording.clause(rule)}: "
                words += f"{_what_changed(change, before[5:], after)}. The cause was"
                ruling = Ruling(date.fromisoformat(dated), change, rule, cause, None)
                yield ruling, list(cause_sentences(words, cause))

    def _factor(self, held: Constituent, joined: Ruling) -> tuple[tuple[Limit, ...], list[str]]:
        """The limits that bound a constituent at the last capping, and what its factor is for."""
        factor, weighting = f"Its factor of {wording.figure(held.capping)}", self._rulebook.weighting
        capping, sentences = self._rulebook.capping, []
        if weighting.policy in _WHAT_A_FACTOR_DOES:
            by = " times ".join(map(measures.named, weighting.by or ()))
            purpose = _WHAT_A_FACTOR_DOES[weighting.policy].format(
                by=by, within=", within the limits," * bool(capping)
            )
            sentences.append(f"{factor} {purpose}.")
        if capping is None:
            return (), sentences
        rule = wording.clause(capping.clause)
        bound = latest_decision(self.known, self.family, LimitsBound, self.moment, self.index)
        if bound is None or bound.day < joined.date:
            return (), sentences or [f"{factor} comes from capping, under {rule}."] * (held.capping != 1)
        limits = tuple(
            Limit(name, limit, bound.day) for name, limit, on in bound.limits if self.security in on
        )
        if not limits:
            return (), [*sentences, f"No limit bound it at the last capping, on {bound.day}."]
        told = " and ".join(map(_limit_words, limits))
        if sentences:
            return limits, [*sentences, f"At the capping of {bound.day}, under {rule}, {told}."]
        return limits, [f"{factor} dates from the capping of {bound.day}, under {rule}, where {told}."]

    def _reference_price(self, joined: Ruling) -> Iterator[str]:
        """The price at which a constituent was last weighted, if that was fixed at an earlier close."""
        used = latest_decision(self.known, self.family, ReferencePricesUsed, self.moment, self.index)
        if used is None or used.day < joined.date or self.security not in used.prices:
            return
        query = f"select cause {_OWN_CHANGES} and date > :after and change = 'capping'"
        later = (cause for (cause,) in self.known.query(query, after=str(used.day), **self._own))
        if not any(map(is_review, later)):
            yield (
                f"Its weight of {used.day} was worked out at the close of {used.reference}, at a reference "
                f"price of USD {wording.figure(used.prices[self.security])}."
            )
            since = corrections(self.known, self.family, reaching=used.day)
            if any(
                c.kind == FORWARD and c.first_day <= used.day <= c.last_day < self.moment.day for c in since
            ):
                yield (
                    "That is the price as it was published. The weighting has since been corrected forward, "
                    "so today's factor may rest on another."
                )

    def _last_review(
        self, ruling: Ruling | None, standing: Standing | None
    ) -> tuple[Comparison | None, list[str]]:
        if self._rulebook.selection.policy == "all":
            return None, []
        held = latest_decision(self.known, self.family, ReviewHeld, self.moment)
        if held is None:
            return None, []
        occasion = "the launch" if held.review == LAUNCH else f"the last review, effective {held.day}"
        places = (
            (code, place)
            for code, evidence in held.evidence.items()
            for place, ranked in enumerate(evidence.ranks)
            if ranked.unit == self._unit
        )
        if (found := next(places, None)) is None:
            if self.held or (standing and standing.screen):
                return None, []
            return None, [f"At {occasion}, {self._unit} was not eligible, or ranked too low to be noted."]
        code, place = found
        whole, near = comparison(held.evidence[code]), (place - 1, place, place + 1, held.seats[code] - 1)
        compared = attrs.evolve(whole, ranks=Rows(Rank, (r for n, r in enumerate(whole.ranks) if n in near)))
        if ruling and ruling.cause.id == held.review and ruling.evidence and ruling.evidence.ranks:
            # It joined or left at this review, so the ranks have been told with that.
            return compared, []
        group = f" in the group {code}" if code else ""
        words = (
            f"At {occasion}, {self._unit} ranked {whole.ranks[place].rank}{group}. "
            f"Under {wording.clause(held.rule)}, {whole.summary}."
        )
        if total := self._rulebook.selection.total:
            words += f" Emerging-market places then bring the whole to {total}."
        return compared, [words, f"  {ranks_sentence(compared, held.day)}"]

    def _standing_sentences(self, standing: Standing, ruling: Ruling | None) -> Iterator[str]:
        """Why a security is out, without what has been told already as the reason for its leaving."""
        first_cause = len(standing.sentences) - len(standing.causes)
        is_told = ruling and standing.screen and standing.rule == ruling.rule and self._is_current(ruling)
        yield from standing.sentences[1 if is_told else 0 : first_cause]
        for cause, words in zip(standing.causes, standing.sentences[first_cause:], strict=True):
            if ruling is None or cause.id != ruling.cause.id:
                yield words

    def _is_current(self, ruling: Ruling) -> bool:
        """Whether a ruling was made at the latest review, so that no screen has been run since."""
        sessions = self.known.sessions(self.family, self.moment.day)
        later = reviews_from(self._rulebook.review, index_days.shift(ruling.date, 1), sessions)
        return is_review(ruling.cause.id) and all(
            dates.is_reweighting or dates.effective > self.moment.day for dates in later
        )

    def _announcement(self) -> Iterator[str]:
        coming = coming_review(self.known, self.family, self.moment)
        if coming is not None and self._unit in (*coming.joining, *coming.leaving):
            yield (
                f"The {'indicative list' if coming.indicative else 'announcement'} of {coming.day} has it "
                f"{'joining' if self._unit in coming.joining else 'leaving'} "
                f"at the review effective {coming.effective}."
            )

    def _restatement_sentences(self, restatement: Restatement) -> Iterator[str]:
        day, phase, *_ = self.moment
        then = fold_to(KnownLedger(self.known.model, restatement.known_at), self.family, day, phase)
        lines = constituents(then, self.index, self.known.directory, day)
        old = next((line for line in lines if line.security == self.security), None)
        words = f"with {_holding(old)}" if old else "as not in the index"
        return revisions.restatement_sentences(restatement, [f"{self.security} had been published {words}."])


def _what_changed(change: str, before: Sequence[float], after: Sequence[float]) -> str:
    moved = " and ".join(
        f"its {name} went from {wording.figure(old)} to {wording.figure(new)}"
        for name, old, new in zip(("shares", "investability", "capping factor"), before, after, strict=True)
        if old != new
    )
    if change == "capping":
        return moved or "its weight was renewed at the same factor"
    return moved or "its price was adjusted"


def _limit_words(bound: Limit) -> str:
    size = wording.percent(bound.limit, 6)
    if bound.name == "floor":
        return f"the floor of {size} lifted it"
    return f"the limit of {size} on {bound.name} bound it"


def _holding(line: Constituent) -> str:
    price = f"{line.currency} {wording.figure(line.price)}"
    return f"a weight of {line.weight:.2%} ({line.shares:,} shares at {price})"


def _ruling_sentences(security: str, ruling: Ruling) -> Iterator[str]:
    verb = "joined" if ruling.change == "added" else "left"
    summary = f" {ruling.evidence.summary}" if ruling.evidence else ""
    yield f"{security} {verb} on {ruling.date}, under {wording.clause(ruling.rule)}.{summary}"
    yield from cause_sentences("  The cause was", ruling.cause)
    if ruling.evidence and ruling.evidence.ranks:
        yield f"  {ranks_sentence(ruling.evidence, ruling.date)}"
