"""The API's verbs that record and publish. The token's name is the author."""

from __future__ import annotations

from typing import Annotated, Any, get_type_hints

import attrs
import msgspec
from fastapi import Body, File, Form, Query, UploadFile
from fastapi.responses import Response
from pydantic import BaseModel, ConfigDict, Field

from groundrules.adapters.files.options import ReadOptions
from groundrules.application.analysis.preview import Preview
from groundrules.application.checks.acknowledge import Acknowledgement
from groundrules.application.publishing.launch import Launch
from groundrules.application.publishing.run import RunResult
from groundrules.application.real_time.control import Instruction
from groundrules.application.recording.cancel import Cancellation
from groundrules.application.recording.draft import RecordResult
from groundrules.domain.errors import InputError, nearest
from groundrules.projections.results.rows import plain
from ..requests.context import Visiting
from ..requests.rulebooks import given_rulebook
from ..requests.uploads import save, scratch_folder
from .base import answer, api_router, gives

router = api_router("Writing")

_SPLIT = {"kind": "split", "security": "NVDA", "effective": "2024-06-10", "new": 10, "held": 1}
_CORRECT = "Replace values that are on record, for this reason."
_TOML = "The text of a rulebook, in place of a name. It can extend only a built-in one."
Events = Annotated[
    list[dict[str, Any]], Body(min_length=1, examples=[[_SPLIT]], description="Rows of the events table.")
]
Correct = Annotated[str | None, Query(description=_CORRECT)]
Files = Annotated[list[UploadFile], File(description="Any files that `record` reads. May be repeated.")]
Options = Annotated[str, Form(description='How to read them, as JSON: {"day_first": true}.')]


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class CancelRequest(_Request):
    event_id: str = Field(description="A fact's id, `price:TICKER:DATE`, `prices:DATE` or `rate:A/B:DATE`.")
    reason: str


class LaunchRequest(_Request):
    rulebook: str | None = Field(None, description="The name of a built-in rulebook.")
    toml: str | None = Field(None, description=_TOML)
    on: str = Field(description="The close at which it starts.")
    as_: str | None = Field(None, alias="as", description="The index's id. Default: the rulebook's.")
    base: float | None = Field(None, description="The first level.")
    currency: str | None = None
    constituents: list[str] | dict[str, float | None] | None = Field(
        None, description="Securities, or securities with their capping factors."
    )


class AmendRequest(_Request):
    index: str
    to: str | None = Field(None, description="The name of a built-in rulebook.")
    toml: str | None = Field(None, description=_TOML)
    on: str = Field(description="The day from whose open it applies.")
    reason: str


class RunRequest(_Request):
    indices: list[str] = Field([], description="Default: all.")
    through: str | None = Field(None, description="Default: the last day with prices.")
    restate: str | None = Field(None, description="The reason for changing what was published.")


class AcknowledgeRequest(_Request):
    findings: list[str] = Field(min_length=1, description="Ids from `check`.")
    reason: str


class StatusRequest(_Request):
    index: str = Field(description="An index or a series.")
    reason: str


@router.post("/events", responses=gives(RecordResult, summary=str, changed=bool))
def events(visit: Visiting, events: Events, correct: Correct = None) -> Response:
    """Record a list of events, all or nothing."""
    return _recorded(visit.ledger.record(events, by=visit.caller.name, correct=correct, table="events"))


@router.post("/preview", responses=gives(Preview))
def preview(visit: Visiting, events: Events, correct: Correct = None) -> Response:
    """What a list of events would do to each index. Nothing is recorded."""
    return answer(visit.ledger.preview(events, correct=correct, table="events"))


@router.post("/record", responses=gives(RecordResult, summary=str, changed=bool))
def record(visit: Visiting, files: Files, options: Options = "{}", correct: Correct = None) -> Response:
    """Record uploaded files of securities, prices, rates, withholding rates and events, all or nothing."""
    how = _read_options(options)
    with scratch_folder() as folder:
        return _recorded(
            visit.ledger.record(*save(files, folder), by=visit.caller.name, correct=correct, **how)
        )


@router.post("/preview/files", responses=gives(Preview))
def preview_files(
    visit: Visiting, files: Files, options: Options = "{}", correct: Correct = None
) -> Response:
    """What uploaded files would do to each index. Nothing is recorded."""
    how = _read_options(options)
    with scratch_folder() as folder:
        return answer(visit.ledger.preview(*save(files, folder), correct=correct, **how))


@router.post("/cancel", responses=gives(Cancellation))
def cancel(visit: Visiting, asked: CancelRequest) -> Response:
    """Withdraw a fact, a price or a rate, by a new event."""
    return answer(visit.ledger.cancel(asked.event_id, reason=asked.reason, by=visit.caller.name))


@router.post("/launch", responses=gives(Launch))
def launch(visit: Visiting, asked: LaunchRequest) -> Response:
    """Start an index at a close."""
    return answer(
        visit.ledger.launch(
            given_rulebook(asked.rulebook, asked.toml, "rulebook"),
            on=asked.on,
            as_=asked.as_,
            base=asked.base,
            currency=asked.currency,
            constituents=asked.constituents,
            by=visit.caller.name,
        )
    )


@router.post("/amend", responses=gives(dict[str, str]))
def amend(visit: Visiting, asked: AmendRequest) -> Response:
    """Move an index to another rulebook. The answer has the amendment's `id`, which `cancel` takes."""
    rulebook = given_rulebook(asked.to, asked.toml, "to")
    done = visit.ledger.amend(
        asked.index, to=rulebook, on=asked.on, reason=asked.reason, by=visit.caller.name
    )
    return answer({"id": done.id, "index": done.index, "rulebook": rulebook.id, "effective": done.day})


@router.post("/run", responses=gives(RunResult))
def run(visit: Visiting, asked: RunRequest | None = None) -> Response:
    """Calculate up to the last day with prices. Changing what was published needs `restate`."""
    asked = asked or RunRequest.model_validate({})
    return answer(
        visit.ledger.run(*asked.indices, through=asked.through, restate=asked.restate, by=visit.caller.name)
    )


@router.post("/acknowledge", responses=gives(Acknowledgement))
def acknowledge(visit: Visiting, asked: AcknowledgeRequest) -> Response:
    """Record that the data behind findings of `check` is right."""
    return answer(visit.ledger.acknowledge(*asked.findings, reason=asked.reason, by=visit.caller.name))


@router.post("/hold", responses=gives(Instruction))
def hold(visit: Visiting, asked: StatusRequest) -> Response:
    """Hold an index at its last good real-time value."""
    return answer(visit.ledger.hold(asked.index, reason=asked.reason, by=visit.caller.name))


@router.post("/release", responses=gives(Instruction))
def release(visit: Visiting, asked: StatusRequest) -> Response:
    """Release an index that is held or indicative."""
    return answer(visit.ledger.release(asked.index, reason=asked.reason, by=visit.caller.name))


@router.post("/indicative", responses=gives(Instruction))
def indicative(visit: Visiting, asked: StatusRequest) -> Response:
    """Declare an index's real-time values indicative."""
    return answer(visit.ledger.indicative(asked.index, reason=asked.reason, by=visit.caller.name))


def _recorded(result: RecordResult) -> Response:
    return answer({"summary": result.summary, "changed": result.changed, **plain(result)})


def _read_options(text: str) -> dict[str, Any]:
    names = list(attrs.fields_dict(ReadOptions))
    try:
        given = msgspec.json.decode(text, type=dict[str, Any])
        for name in given.keys() - names:
            raise InputError(f"There is no option {name!r}.{nearest(name, names)}")
        hints = get_type_hints(ReadOptions) | {"date": str | None}
        return {name: msgspec.convert(value, hints[name]) for name, value in given.items()}
    except (msgspec.DecodeError, RecursionError) as error:
        raise InputError(f"The options are refused: {error}.") from None
