"""The routes that a browser uses: pages, static files, logins and tenders."""

import re
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Request, Response, UploadFile
from fastapi.responses import FileResponse

from configurator.api import DatabaseError
from configurator.api.uploads import PRICE_LIST, Upload
from configurator.api.users import SESSION_SECONDS, TooManyAttempts
from configurator.web.engines import Engine, Job
from configurator.web.log import log_event
from configurator.web.query import Query
from configurator.web.replies import Refusal, Reply, redirect
from configurator.web.templating import STATIC, Visit, check_may_manage, check_may_save, render_page
from configurator.web.views import catalog, prices, projects, saved, sizing, stations, tenders
from configurator.web.worker import (
    SESSION_COOKIE,
    Lane,
    Worker,
    datasheet_lane,
    response,
    run_view,
    worker_of,
)

router = APIRouter()

Field = Annotated[str, Form()]
#: A path of this site. To a browser, a second slash or a backslash would begin another host.
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")
_STATIC_TYPES = {"style.css": "text/css", "page.js": "text/javascript", "icon.svg": "image/svg+xml"}
_CACHE_ONE_DAY = {"Cache-Control": "public, max-age=86400"}
_LONGEST_FILE_NAME = 120
_MOST_FIELDS = 5000


async def _read_form(request: Request) -> Query:
    async with request.form(max_files=0, max_fields=_MOST_FIELDS) as form:
        return Query.of((name, str(text)) for name, text in form.multi_items())


#: The fields of a form that was posted.
Posted = Annotated[Query, Depends(_read_form)]


def _add_page(path: str, view: Callable[[Visit], Reply], is_datasheet: bool = False) -> None:
    @router.get(path)
    def show(request: Request) -> Response:
        return run_view(request, view, lane=datasheet_lane(request) if is_datasheet else "answer")


def _add_save_form(path: str, view: Callable[[Visit, Query], Reply], lane: Lane = "answer") -> None:
    @router.post(path)
    def save(request: Request, form: Posted) -> Response:
        check_may_save(request.state.user)
        return run_view(request, view, form, lane=lane)


_add_page("/", sizing.page)
_add_page("/datasheet", sizing.datasheet, is_datasheet=True)
_add_save_form("/save", sizing.save)
_add_page("/station", stations.page)
_add_page("/station/datasheet", stations.datasheet, is_datasheet=True)
_add_save_form("/station/save", stations.save)
_add_page("/projects", projects.listing)
_add_save_form("/project", projects.save, "document")
_add_save_form("/project/manage", projects.manage, "document")
_add_page("/offers", projects.offers)
_add_page("/offer", projects.offer, is_datasheet=True)
_add_page("/prices", prices.listing)
_add_page("/prices/list", prices.download)
_add_page("/catalog", catalog.listing)
_add_page("/tenders", tenders.listing)


@router.get("/project")
def project_page(request: Request, name: str = "") -> Response:
    """Show one project."""
    return run_view(request, projects.project, name, lane="document")


@router.get("/quote")
def project_quote(request: Request, name: str = "") -> Response:
    """Send the preview of a project's offer."""
    return run_view(request, projects.preview, name, lane="document")


@router.get("/saved")
def tag_page(request: Request, tag: str = "", project: str | None = None) -> Response:
    """Show a saved tag."""
    return run_view(request, saved.tag, tag, project)


@router.get("/saved/datasheet")
def tag_datasheet(request: Request, tag: str = "", project: str | None = None) -> Response:
    """Send a saved tag's datasheet."""
    return run_view(request, saved.datasheet, tag, project, lane=datasheet_lane(request))


@router.get("/catalog/{code}")
def family_page(request: Request, code: str) -> Response:
    """Show one product family."""
    return run_view(request, catalog.family, code)


@router.get("/static/{name}")
async def static_file(name: str) -> Response:
    """Send the style sheet, the script or the icon."""
    if name not in _STATIC_TYPES:
        raise Refusal(404, "There is no such file.")
    return FileResponse(STATIC / name, media_type=_STATIC_TYPES[name], headers=_CACHE_ONE_DAY)


@router.get("/favicon.ico")
async def icon() -> Response:
    """Send the icon. A browser asks here when a page names none, as a datasheet does."""
    return await static_file("icon.svg")


@router.get("/login")
def login_page(request: Request, next: str = "/") -> Response:
    """Show the login form, or redirect to `next` if no login is needed."""
    if request.state.user or request.state.is_open:
        return response(redirect(_safe_path(next)))
    return _login_form(request, 200, "", next)


@router.post("/login")
def log_in(request: Request, name: Field = "", password: Field = "", next: Field = "/") -> Response:
    """Check the password, set the session cookie and redirect to `next`."""
    users = worker_of(request).catalog().users
    address = request.client.host if request.client else ""
    # A name that is no user's may be a password in the wrong field.
    known = name if any(user.name == name for user, _ in users.list().users) else None
    try:
        session = users.log_in(name, password, address)
    except TooManyAttempts as error:
        log_event("login", known, address=address, result="too many attempts")
        made = _login_form(request, 429, name, next, str(error))
        made.headers["Retry-After"] = str(error.seconds)
        return made
    log_event(
        "login", name if session else known, address=address, result="ok" if session else "wrong"
    )
    if session is None:
        return _login_form(request, 401, name, next, "The name or the password is wrong.")
    made = response(redirect(_safe_path(next)))
    is_secure = request.url.scheme == "https"
    made.set_cookie(
        SESSION_COOKIE, session, SESSION_SECONDS, secure=is_secure, httponly=True, samesite="lax"
    )
    return made


@router.post("/logout")
def log_out(request: Request) -> Response:
    """End the session and redirect to the login form."""
    if session := request.cookies.get(SESSION_COOKIE):
        worker_of(request).catalog().users.log_out(session)
    made = response(redirect("/login"))
    made.delete_cookie(SESSION_COOKIE, httponly=True)
    return made


def _safe_path(path: str) -> str:
    return path if _OWN_PATH.fullmatch(path) else "/"


def _login_form(request: Request, status: int, name: str, next: str, problem: str = "") -> Response:
    fields = {"name": name, "next": _safe_path(next), "problem": problem}
    return response(render_page("login.html", worker_of(request).site, status, **fields))


@router.post("/tenders")
def upload_tender(request: Request, file: UploadFile | None = None) -> Response:
    """Store an uploaded tender and redirect to its page."""
    added = _store_upload(request, file, "new")
    wanted = Query.of(request.query_params.multi_items()).only("project")
    return response(redirect(wanted.url(f"/tenders/{added.id}")))


@router.post("/prices")
def upload_prices(request: Request, file: UploadFile | None = None) -> Response:
    """Store an uploaded price list and redirect to its columns."""
    check_may_manage(request.state.user)
    return response(redirect(f"/prices/{_store_upload(request, file, PRICE_LIST).id}"))


@router.get("/prices/{id}")
def price_columns(request: Request, id: str) -> Response:
    """Show how an uploaded price list is read."""
    check_may_manage(request.state.user)
    return run_view(request, prices.columns, _find_upload(request, id), lane="document")


@router.post("/prices/{id}")
def import_prices(request: Request, id: str, form: Posted) -> Response:
    """Import an uploaded price list."""
    check_may_manage(request.state.user)
    return run_view(request, prices.columns, _find_upload(request, id), form, lane="document")


def _store_upload(request: Request, file: UploadFile | None, state: str) -> Upload:
    if file is None or not file.filename:
        raise Refusal(400, "No file was chosen. Go back, and choose one.", "file")
    return worker_of(request).catalog().uploads.add(_owner(request), *file_of(request, file), state)


@router.get("/tenders/{id}")
def tender_page(request: Request, id: str) -> Response:
    """Show a tender's progress, results or columns, depending on its state."""
    found = _find_upload(request, id)
    if found.state == "running":
        return run_view(request, tenders.progress, found)
    if found.state == "done" and "edit" not in request.query_params:
        return run_view(request, tenders.results, found)
    return run_view(request, tenders.columns, found, lane="document")


@router.post("/tenders/{id}/run")
def run_tender(request: Request, id: str, form: Posted) -> Response:
    """Start a tender's run and redirect at once. The run writes its progress to the database."""
    if form.get("project"):
        check_may_save(request.state.user)
    worker, found = worker_of(request), _find_upload(request, id)
    engines = worker.engines["tender"]
    engine, is_started = engines.take(), False
    try:
        found, is_started = worker.catalog().uploads.start(found, str(form))
    finally:
        if not is_started:
            engines.give_back(engine)
    if is_started:
        job = Job(tenders.run, request.state.user, form, (found,))
        threading.Thread(target=_run_in_background, args=(worker, engine, job, found)).start()
    return response(redirect(f"/tenders/{found.id}"))


@router.get("/tenders/{id}/results.{format}")
def tender_results(request: Request, id: str, format: str) -> Response:
    """Send the results of a tender as a file."""
    return run_view(request, tenders.download, _find_upload(request, id), format)


def file_of(request: Request, file: UploadFile) -> tuple[str, bytes]:
    """Return an uploaded file's name, without any folder, and its content."""
    content, limits = file.file.read(), worker_of(request).site.limits
    if len(content) > limits.upload_bytes:
        raise Refusal(413, f"The file is over {limits.upload_bytes / 1e6:g} MB. Split it.")
    name = "".join(filter(str.isprintable, re.split(r"[/\\]", file.filename or "")[-1]))
    name = name[-_LONGEST_FILE_NAME:] or "the file"
    tenders.check_length_roughly(name, content, limits.upload_rows)
    return name, content


def _owner(request: Request) -> str:
    return request.state.user.name if request.state.user else ""


def _find_upload(request: Request, id: str) -> Upload:
    return worker_of(request).catalog().uploads.find(_owner(request), id)


def _run_in_background(worker: Worker, engine: Engine, job: Job, upload: Upload) -> None:
    try:
        try:
            engine.run(job, worker.site.limits.tender_seconds)
        finally:
            worker.engines["tender"].give_back(engine)
    except Refusal as refusal:
        _record_failure(worker, upload, refusal.message)


def _record_failure(worker: Worker, upload: Upload, message: str) -> None:
    """Store why a run failed. If the database was the cause, that has to wait until it is back."""
    deadline = time.monotonic() + worker.site.limits.tender_seconds
    while time.monotonic() < deadline:
        with suppress(DatabaseError):
            worker.catalog().uploads.fail(upload, message)
            return
        if worker.engines["tender"].is_closed:
            return
        time.sleep(1)
