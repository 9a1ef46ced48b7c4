"""Moved."""

from ..publishing.bulletins import stream_of as stream_of
