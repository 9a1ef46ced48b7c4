"""The verb that tries designs on history, and records nothing."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from datetime import date
from typing import TYPE_CHECKING, Any

from groundrules.domain.errors import InputError
from groundrules.domain.messages import Message, option
from .base import LedgerBase, record_options
from .values import PathLike, Source, checked_date, folder_named, period

if TYPE_CHECKING:
    from groundrules.application.backtesting.results import Backtest
    from groundrules.application.calculation.replay import Progress
    from groundrules.domain.rulebook.model import Rulebook
    from groundrules.projections.index_state.moments import KnownAt
    from groundrules.projections.read_model.as_known import KnownLedger


class BacktestingVerbs(LedgerBase):
    """What a designer of indices asks of history."""

    def backtest(
        self,
        *rulebooks: PathLike | Rulebook,
        start: str | date,
        end: str | date | None = None,
        data: Sequence[Source] | PathLike = (),
        out: PathLike | None = None,
        known_at: KnownAt | None = None,
        progress: Progress | None = None,
        **options: Any,
    ) -> Backtest:
        """Run rulebooks over the ledger's facts, or over files, and record nothing.

        `options` say how to read the files, as for `record`.

        Args:
            rulebooks: Built-in names or TOML files.
            start: The close at which each index starts, or the next if that day has none.
            end: The last close. Default: the last day with prices.
            data (FILE): Use these files, folders, lists of rows or frames, and no ledger.
            out (DIR): Write levels.csv, changes.csv and factsheet.html into this folder.
            known_at: Use only what was on record at this timestamp or ledger position.
        """
        from groundrules.application.backtesting.backtest import History, backtest
        from .publishing import rulebook_named

        first, last = checked_date(start), period(start, end)[1]
        designs = list(map(rulebook_named, rulebooks))
        sources = [data] if isinstance(data, str | os.PathLike) else list(data)
        if out is not None:
            from groundrules.adapters.export import backtest_files

            backtest_files.check_folder(folder_named(out))
        if sources:
            if known_at is not None:
                raise InputError(
                    Message("Files have no time of recording. Leave out ", option(known_at=...), ".")
                )
            result = _over_files(sources, options, designs, first, last, progress)
        elif options:
            raise InputError(
                Message("Reading options apply to files. Name some with ", option(data=...), ".")
            )
        else:
            result = backtest(History.on_record(_known(self, known_at)), designs, first, last, progress)
        if out is not None:
            backtest_files.write(folder_named(out), result)
        return result


def _known(ledger: LedgerBase, known_at: KnownAt | None) -> KnownLedger:
    from groundrules.adapters.databases.errors import NoLedgerError

    try:
        return ledger._known(known_at)
    except NoLedgerError as error:
        advice = Message(" To run over files, with no ledger, add ", option(data=...), ".")
        raise NoLedgerError(error.message + advice) from None


def _over_files(
    sources: Iterable[Any],
    options: Mapping[str, Any],
    designs: Sequence[Rulebook],
    start: date,
    end: date | None,
    progress: Progress | None,
) -> Backtest:
    """The files become the draft of a first entry, in a ledger that is empty and stays so."""
    from groundrules.adapters.databases.addresses import IN_MEMORY
    from groundrules.adapters.databases.connection import connect
    from groundrules.adapters.databases.second_core import can_fork, forked
    from groundrules.adapters.files.readers.batch import read_sources
    from groundrules.application.backtesting.backtest import History, backtest
    from groundrules.application.recording.draft import draft

    with closing(connect(IN_MEMORY, create=True)) as model, closing(model.store):
        entry, read = draft(model, read_sources(sources, options), record_options(None))
        result = backtest(
            History.drafted(entry), designs, start, end, progress, forked if can_fork() else None
        )
    result.readings, result.warnings = read.readings, [*read.warnings, *result.warnings]
    return result
