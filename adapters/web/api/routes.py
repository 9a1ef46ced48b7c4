"""Every router of the API, for the app to mount."""

from . import auditing, checking, publishing, reading, real_time, recording, rulebooks, tracking

ROUTERS = [
    subject.router
    for subject in (reading, tracking, auditing, rulebooks, recording, checking, publishing, real_time)
]
