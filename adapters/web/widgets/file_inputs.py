"""The fields of a form that takes files: those that were sent before, and how to read them."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from starlette.datastructures import FormData, UploadFile

from groundrules.adapters.files.flags import READING_FLAGS, ReadingFlag
from ..requests.context import LedgerRequest
from ..requests.filters import label
from ..requests.uploads import Uploads
from .forms import Form, Input

KEPT = Input("upload", "", widget="hidden")
"""It names the files that were sent before, so that a refused form need not send them again."""
_FLAGS = [flag for flag in READING_FLAGS if not flag.local]
_WIDGETS = {"switch": "checkbox", "choice": "select"}


def _input(flag: ReadingFlag) -> Input:
    """The form's field for one reading option."""
    how = f" Write {flag.metavar}, with ; between several." if flag.is_repeated else ""
    words = flag.help + how
    widget = _WIDGETS.get(flag.form, "text")
    return Input(flag.keyword, label(flag.keyword), words, widget=widget, options=flag.choices, folded=True)


READING = [_input(flag) for flag in _FLAGS]


def reading_options(form: Form) -> dict[str, Any]:
    """The keywords of `record` that the `READING` fields give."""

    def value(flag: ReadingFlag) -> Any:
        def parse(text: str) -> Any:
            return flag.value_of([*filter(None, re.split(r"\s*;\s*", text))] if flag.is_repeated else [text])

        return form.parsed(flag.keyword, parse)

    return {flag.keyword: value(flag) for flag in _FLAGS if flag.keyword in form.values}


def keep_files(request: LedgerRequest, posted: FormData, form: Form) -> None:
    """Keep the files that were posted, in place of any that the form had, and note them in the form."""
    sent = [each for each in posted.getlist("files") if isinstance(each, UploadFile)]
    if any(file.filename or file.size for file in sent) or KEPT.name not in form.values:
        form.values[KEPT.name] = _uploads(request).keep(request.caller.name, sent)


def kept_files(request: LedgerRequest, form: Form) -> list[Path]:
    """The files that this form has sent, now or before."""
    return _uploads(request).get(request.caller.name, form.values.get(KEPT.name, "")).paths


def _uploads(request: LedgerRequest) -> Uploads:
    uploads: Uploads = request.http.app.state.uploads
    return uploads
