"""The pages, but for those of tenders."""

from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import FileResponse

from configurator.web.query import Query
from configurator.web.replies import Refusal
from configurator.web.templating import STATIC
from configurator.web.views import catalog, projects, sizing, stations
from configurator.web.visit import check_may_save
from configurator.web.worker import Lane, answered

router = APIRouter()

_STATIC_TYPES = {"style.css": "text/css", "page.js": "text/javascript", "icon.svg": "image/svg+xml"}
_KEPT_FOR_A_DAY = {"Cache-Control": "public, max-age=86400"}


async def _posted(request: Request) -> Query:
    async with request.form(max_files=0) as form:
        return Query.of((name, str(text)) for name, text in form.multi_items())


#: The fields of a form that was posted.
Posted = Annotated[Query, Depends(_posted)]


@router.get("/")
def sizing_page(request: Request) -> Response:
    return answered(request, sizing.page)


@router.get("/datasheet")
def sizing_datasheet(request: Request) -> Response:
    return answered(request, sizing.datasheet, lane=_lane(request))


@router.post("/save")
def save_configuration(request: Request, form: Posted) -> Response:
    check_may_save(request.state.user)
    return answered(request, sizing.save, form)


@router.get("/station")
def station_page(request: Request) -> Response:
    return answered(request, stations.page)


@router.get("/station/datasheet")
def station_datasheet(request: Request) -> Response:
    return answered(request, stations.datasheet, lane=_lane(request))


@router.post("/station/save")
def save_station(request: Request, form: Posted) -> Response:
    check_may_save(request.state.user)
    return answered(request, stations.save, form)


@router.get("/projects")
def projects_page(request: Request) -> Response:
    return answered(request, projects.listing)


@router.get("/project")
def project_page(request: Request, name: str = "") -> Response:
    return answered(request, projects.project, name)


@router.get("/quote")
def project_quote(request: Request, name: str = "") -> Response:
    return answered(request, projects.quote, name, lane="document")


@router.get("/saved")
def tag_page(request: Request, tag: str = "", project: str | None = None) -> Response:
    return answered(request, projects.tag, tag, project)


@router.get("/saved/datasheet")
def tag_datasheet(request: Request, tag: str = "", project: str | None = None) -> Response:
    return answered(request, projects.datasheet, tag, project, lane=_lane(request))


@router.get("/catalog")
def catalog_page(request: Request) -> Response:
    return answered(request, catalog.listing)


@router.get("/catalog/{code}")
def family_page(request: Request, code: str) -> Response:
    return answered(request, catalog.family, code)


@router.get("/static/{name}")
async def static_file(name: str) -> Response:
    if name not in _STATIC_TYPES:
        raise Refusal(404, "There is no such file.")
    return FileResponse(STATIC / name, media_type=_STATIC_TYPES[name], headers=_KEPT_FOR_A_DAY)


@router.get("/favicon.ico")
async def icon() -> Response:
    """What a browser asks for beside a datasheet, which names no icon."""
    return await static_file("icon.svg")


def _lane(request: Request) -> Lane:
    return "document" if request.query_params.get("format") == "pdf" else "answer"
