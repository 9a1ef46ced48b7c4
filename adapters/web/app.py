"""Builds the ASGI application, which serves both the console and the API."""

from __future__ import annotations

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from pathlib import Path

from fastapi import Depends, FastAPI
from fastapi.exceptions import RequestValidationError
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException

from groundrules.domain.errors import GroundrulesError
from .api import routes as api_routes
from .pages import health, sign_in, work
from .pages.routes import ROUTERS
from .requests.context import posted_form
from .requests.ledgers import LedgerPool
from .requests.refusals import refuse
from .requests.tasks import Tasks
from .requests.work import StillWorkingError
from .security.access import SESSION_SECONDS, Access
from .security.guard import MEGABYTE, Guard, Hosts
from .security.rate_limits import RateLimits
from .security.tokens import TokenFile
from .widgets.uploads import Uploads

_DESCRIPTION = (
    "The verbs of the command line, as JSON. Send a token as `Authorization: Bearer TOKEN`. "
    "An auditor's token may GET; an operator's may also POST. A retried POST records nothing twice."
)


def create_app(
    location: str,
    *,
    by: str | None = None,
    hosts: Hosts | None = None,
    upload_bytes: int = 64 * MEGABYTE,
    limits: RateLimits | None = None,
) -> FastAPI:
    """The ASGI application for one ledger. `by` is the author for whoever holds the sign-in link."""
    ledgers, uploads, limits = LedgerPool(location, by), Uploads(), limits or RateLimits()
    # A form must stay used for as long as the session that sent it can last.
    posts, replays = Tasks(answers=200, key_seconds=SESSION_SECONDS), Tasks(answers=16)
    with ledgers.lend() as ledger:
        access = Access(TokenFile(location), ledger.author())

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        yield
        posts.close()
        uploads.close()
        ledgers.close()

    app = FastAPI(
        title="groundrules",
        version=version("groundrules"),
        description=_DESCRIPTION,
        openapi_url="/api/openapi.json",
        docs_url=None,
        redoc_url=None,
        lifespan=lifespan,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.access, app.state.ledgers, app.state.uploads = access, ledgers, uploads
    app.state.posts, app.state.replays, app.state.limits = posts, replays, limits
    for router in api_routes.ROUTERS:
        app.include_router(router)
    for router in (sign_in.router, health.router):
        app.include_router(router, include_in_schema=False)
    for router in ROUTERS:
        # Every post to these must carry the form key, whether or not its page reads the form.
        app.include_router(router, include_in_schema=False, dependencies=[Depends(posted_form)])
    app.mount("/static", StaticFiles(directory=Path(__file__).with_name("static")))
    for kind in (GroundrulesError, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, refuse)
    app.add_exception_handler(StillWorkingError, work.show_progress)
    app.add_middleware(
        Guard, access=access, limits=limits, hosts=hosts or Hosts(), upload_bytes=upload_bytes, refuse=refuse
    )
    return app
