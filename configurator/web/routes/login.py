"""Logging in and out."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from configurator.api.users import SESSION_SECONDS, TooManyAttempts
from configurator.web.guard import SESSION_COOKIE
from configurator.web.replies import redirect
from configurator.web.templating import page
from configurator.web.worker import response, worker_of

router = APIRouter()
Field = Annotated[str, Form()]

#: A path of this site. To a browser, a second slash or a backslash would begin another host.
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")


@router.get("/login")
def login_page(request: Request, next: str = "/") -> Response:
    if request.state.user or request.state.is_open:
        return response(redirect(_own(next)))
    return _form(request, 200, "", next, None)


@router.post("/login")
def log_in(request: Request, name: Field = "", password: Field = "", next: Field = "/") -> Response:
    users = worker_of(request).catalog().users
    try:
        session = users.log_in(name, password, request.client.host if request.client else "")
    except TooManyAttempts as error:
        made = _form(request, 429, name, next, str(error))
        made.headers["Retry-After"] = str(error.seconds)
        return made
    if session is None:
        return _form(request, 401, name, next, "The name or the password is wrong.")
    made = response(redirect(_own(next)))
    is_secure = request.url.scheme == "https"
    made.set_cookie(
        SESSION_COOKIE, session, SESSION_SECONDS, secure=is_secure, httponly=True, samesite="lax"
    )
    return made


@router.post("/logout")
def log_out(request: Request) -> Response:
    if session := request.cookies.get(SESSION_COOKIE):
        worker_of(request).catalog().users.log_out(session)
    made = response(redirect("/login"))
    made.delete_cookie(SESSION_COOKIE, httponly=True)
    return made


def _own(path: str) -> str:
    return path if _OWN_PATH.fullmatch(path) else "/"


def _form(request: Request, status: int, name: str, next: str, problem: str | None) -> Response:
    site = worker_of(request).site
    return response(page("login.html", site, status, name=name, next=_own(next), problem=problem))
