"""Signing in with a token, and out again."""

from __future__ import annotations

import re
from typing import Annotated

from fastapi import APIRouter, Form, Request
from fastapi.responses import RedirectResponse, Response

from ..requests.context import Posted
from ..requests.rendering import render
from ..security.access import SESSION_SECONDS, Access
from ..security.guard import address_of

router = APIRouter()

_OWN_ADDRESS = re.compile(r"/(?!/)[\x21-\x5b\x5d-\x7e]*")


@router.get("/sign-in")
def by_link(request: Request, token: str | None = None) -> Response:
    """Sign in by the link that the server printed or, with no token, show the form."""
    if token is None:
        return render(request, "sign_in", next="/", fault=None)
    return by_form(request, token)


@router.post("/sign-in")
def by_form(
    request: Request, token: Annotated[str, Form()] = "", next: Annotated[str, Form()] = "/"
) -> Response:
    """Start a session. The redirect takes the token out of the address bar."""
    access: Access = request.app.state.access
    next = next if _OWN_ADDRESS.fullmatch(next) else "/"
    request.app.state.limits.allow_sign_in(address_of(request))
    if (key := access.sign_in(token.strip())) is None:
        request.app.state.limits.count_failed_sign_in(address_of(request))
        fault = (
            "That token is not valid. It may have been revoked, or be from an earlier start of the server."
        )
        return render(request, "sign_in", 401, next=next, fault=fault)
    access.sign_out(request.cookies.get(access.cookie, ""))
    response = RedirectResponse(next, 303)
    secure = "https" in (request.scope["scheme"], request.headers.get("x-forwarded-proto"))
    # Lax, so that a link to a view works from an email.
    response.set_cookie(access.cookie, key, SESSION_SECONDS, secure=secure, httponly=True, samesite="lax")
    return response


@router.post("/sign-out")
def sign_out(request: Request, _: Posted) -> Response:
    """End this browser's session."""
    access: Access = request.app.state.access
    access.sign_out(request.cookies.get(access.cookie, ""))
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(access.cookie)
    return response
