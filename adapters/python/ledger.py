"""The `Ledger`: every verb in one list."""

from .entry_checks import with_entry_checks
from .verbs import (
    auditing,
    backtesting,
    checking,
    publishing,
    reading,
    real_time,
    recording,
    rulebooks,
    tracking,
    upkeep,
)
from .verbs.base import LedgerBase


@with_entry_checks
class Ledger(LedgerBase):
    """A ledger of corporate events and the indices calculated from them, with the command line's verbs.

    Use one from one thread at a time. Any number of them, in any processes, may share a database.
    """

    record = recording.record
    profiles = recording.profiles
    event = recording.event
    preview = recording.preview
    preview_event = recording.preview_event
    record_events = recording.record_events
    cancel = recording.cancel
    preview_cancel = recording.preview_cancel
    undo = recording.undo
    preview_undo = recording.preview_undo

    check = checking.check
    acknowledge = checking.acknowledge
    controls = checking.controls
    approve = checking.approve
    preview_approve = recording.preview_approve

    launch = publishing.launch
    preview_launch = publishing.preview_launch
    amend = publishing.amend
    preview_amend = publishing.preview_amend
    cease = publishing.cease
    preview_cease = publishing.preview_cease
    publish = publishing.publish
    run = publishing.run

    show = reading.show
    levels = reading.levels
    changes = reading.changes
    indices = reading.indices

    upcoming = tracking.upcoming
    forecast = tracking.forecast
    reconcile = tracking.reconcile
    export = tracking.export

    explain = auditing.explain
    diff = auditing.diff
    log = auditing.log
    entries = auditing.entries
    report = auditing.report
    verify = auditing.verify

    backtest = backtesting.backtest
    scenario = rulebooks.scenario
    closures = rulebooks.closures
    rulebooks = rulebooks.rulebooks

    live = real_time.live
    live_values = real_time.live_values
    hold = real_time.hold
    release = real_time.release
    indicative = real_time.indicative

    demo = upkeep.demo
    rebuild = upkeep.rebuild
    backup = upkeep.backup
    copy = upkeep.copy
