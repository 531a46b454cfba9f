"""The pages of a tender: its upload, its columns, its run and its results."""

import re
import threading
from contextlib import suppress

from fastapi import APIRouter, Request, Response, UploadFile

from configurator.api import DatabaseError
from configurator.api.uploads import Upload
from configurator.web.engines import Engine, Job
from configurator.web.replies import Refusal, redirect
from configurator.web.routes.pages import Posted
from configurator.web.views import tender_runs, tenders
from configurator.web.visit import check_may_save
from configurator.web.worker import Worker, answered, response, worker_of

router = APIRouter(prefix="/tenders")

_LONGEST_NAME = 120


@router.get("")
def tenders_page(request: Request) -> Response:
    return answered(request, tenders.listing)


@router.post("")
def upload(request: Request, file: UploadFile | None = None) -> Response:
    if file is None or not file.filename:
        raise Refusal(400, "No file was chosen. Go back, and choose one.", "file")
    added = worker_of(request).catalog().uploads.add(_owner(request), *file_of(request, file))
    return response(redirect(f"/tenders/{added.id}"))


@router.get("/{id}")
def tender_page(request: Request, id: str) -> Response:
    found = _upload(request, id)
    if found.state == "running":
        return answered(request, tenders.progress, found)
    if found.state == "done" and "edit" not in request.query_params:
        return answered(request, tenders.results, found)
    return answered(request, tenders.columns, found, lane="document")


@router.post("/{id}/run")
def run(request: Request, id: str, form: Posted) -> Response:
    """Start the run, and answer at once. The progress goes to the database."""
    if form.get("project"):
        check_may_save(request.state.user)
    worker, found = worker_of(request), _upload(request, id)
    engines = worker.engines["tender"]
    engine, is_started = engines.take(), False
    try:
        is_started = worker.catalog().uploads.start(found, str(form))
    finally:
        if not is_started:
            engines.give_back(engine)
    if is_started:
        job = Job(tender_runs.run, request.state.user, form, (found,))
        threading.Thread(target=_see_through, args=(worker, engine, job, found)).start()
    return response(redirect(f"/tenders/{found.id}"))


@router.get("/{id}/results.{format}")
def download(request: Request, id: str, format: str) -> Response:
    return answered(request, tenders.download, _upload(request, id), format)


def file_of(request: Request, file: UploadFile) -> tuple[str, bytes]:
    """An uploaded file's name, without any folder, and its content."""
    content, limits = file.file.read(), worker_of(request).site.limits
    if len(content) > limits.upload_bytes:
        raise Refusal(413, f"The file is over {limits.upload_bytes / 1e6:g} MB. Split it.")
    name = "".join(filter(str.isprintable, re.split(r"[/\\]", file.filename or "")[-1]))
    name = name[-_LONGEST_NAME:] or "the file"
    tender_runs.check_length_roughly(name, content, limits.upload_rows)
    return name, content


def _owner(request: Request) -> str:
    return request.state.user.name if request.state.user else ""


def _upload(request: Request, id: str) -> Upload:
    return worker_of(request).catalog().uploads.find(_owner(request), id)


def _see_through(worker: Worker, engine: Engine, job: Job, upload: Upload) -> None:
    try:
        engine.run(job, worker.seconds("tender"))
    except Refusal as refusal:
        with suppress(DatabaseError):  # the run is then seen to have fallen silent
            worker.catalog().uploads.fail(upload, refusal.message)
    finally:
        worker.engines["tender"].give_back(engine)
