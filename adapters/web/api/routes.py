"""Every router of the API, for the app to mount."""

from . import auditing, backtesting, checking, publishing, reading, real_time, recording, rulebooks, tracking

ROUTERS = [
    subject.router
    for subject in (
        *(reading, tracking, auditing, rulebooks, backtesting),
        *(recording, checking, publishing, real_time),
    )
]
