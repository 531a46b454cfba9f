"""The routes of the HTTP API. Their names and docstrings are published in /openapi.json."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Form, Query, Request, Response, UploadFile, params
from fastapi.security import HTTPBearer
from pydantic import ValidationError

from configurator.api import Catalog, Duty, OptionError, Selection, languages, suggestion
from configurator.api.answers import Capacities, Explanation, Options
from configurator.api.quotes import Quote
from configurator.api.saved import SavedList, StationSummary, Summary
from configurator.api.stations import NoStation, Station
from configurator.api.tenders import Batch
from configurator.web.replies import MEDIA_TYPES
from configurator.web.routes import schemas
from configurator.web.routes.pages import file_of
from configurator.web.routes.schemas import DutyBody, SaveBody, StationBody, duty_of, schema_of
from configurator.web.templating import check_may_save
from configurator.web.views import calls
from configurator.web.views.tenders import TenderOptions
from configurator.web.worker import datasheet_lane, run_view

_MOST_LISTED = 1000
LARGEST = 10**9
_REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {
        "model": schemas.Error,
        "description": "400 bad input, 401 no valid token, 403 not allowed, 404 not found, "
        "413 past a limit, 429 busy.",
    },
    503: {"model": schemas.Error, "description": "The database is away, or time ran out."},
}

# The guard checks the token. It is declared here for /openapi.json.
_bearer = HTTPBearer(auto_error=False, description="From `configurator users token NAME`.")


def new_router() -> APIRouter:
    """Return a router for routes under /api."""
    checks = [Depends(_bearer), Depends(_refuse_unknown_keys)]
    return APIRouter(prefix="/api", responses=_REFUSALS, dependencies=checks)


async def _refuse_unknown_keys(request: Request) -> None:
    """Refuse a key of the query or the form that the route does not read. It may be a typo."""
    route = request.scope["route"].dependant
    in_query = [p.alias for each in (route, *route.dependencies) for p in each.query_params]
    in_form = [p.alias for p in route.body_params if isinstance(p.field_info, params.Form)]
    for name in (name for name in request.query_params if name not in in_query):
        if name in in_form:
            raise OptionError(name, "Send it as a field of the form, beside `file`.")
        raise _unknown_key(name, in_query, "query")
    for name in (name for name in (await request.form() if in_form else ()) if name not in in_form):
        raise _unknown_key(name, in_form, "form")


def _unknown_key(name: str, known: list[str], place: str) -> OptionError:
    hint = suggestion(name, known) if known else "It takes none."
    if "defaults" in known:
        hint += " A duty's options go into `defaults`, as JSON."
    return OptionError(name, f"The {place} of this address has no such key. {hint}")


router = new_router()
public = APIRouter(responses=_REFUSALS)

Limit = Annotated[int, Query(ge=0, le=_MOST_LISTED, description="List at most so many.")]
Every = Annotated[bool, Query(alias="all")]
Sort = Literal["rank", "price"]


def file_responses(*formats: str) -> dict[int | str, dict[str, Any]]:
    """Describe the files that a route may answer with."""
    return {200: {"content": {MEDIA_TYPES[name].partition(";")[0]: {} for name in formats}}}


async def require_engineer(request: Request) -> None:
    """Refuse a viewer."""
    check_may_save(request.state.user)


async def _presentation(
    lang: Annotated[str | None, Query(description=f"One of {', '.join(languages())}.")] = None,
    units: Literal["metric", "us"] | None = None,
    prices: bool | None = None,
    notes: bool | None = None,
    customer: str | None = None,
    reference: str | None = None,
) -> None:
    """Declare and check the query parameters that `Visit.presentation` reads."""


@public.head("/health", include_in_schema=False)
@public.get("/health")
async def health() -> dict[str, str]:
    """Whether the server and its database answer."""
    return {"status": "ok"}  # the guard has just asked the database


@router.post("/select", response_model=schema_of(Selection))
def select(
    request: Request,
    body: DutyBody,
    every: Every = False,
    limit: Limit = _MOST_LISTED,
    sort: Sort = "rank",
) -> Response:
    """The valid configurations for a duty, best first, and why the other families fail."""
    return run_view(request, calls.select, duty_of(body), sort == "price", every, limit)


@router.post("/options", response_model=schema_of(Options))
def options(request: Request, body: DutyBody) -> Response:
    """The values that are still possible in each slot, and why the others are not."""
    return run_view(request, calls.call, Catalog.options, duty_of(body), {})


@router.post("/explain", response_model=schema_of(Explanation))
def explain(
    request: Request, body: DutyBody, pick: Annotated[int, Query(ge=1, le=LARGEST)] = 1
) -> Response:
    """Every cause and fix of each family that fails, and the checks of one that is valid."""
    return run_view(request, calls.call, Catalog.explain, duty_of(body), {"pick": pick})


@router.post("/capacity", response_model=schema_of(Capacities))
def capacity(request: Request, body: DutyBody) -> Response:
    """What each size and build can pass between the duty's pressures."""
    return run_view(request, calls.call, Catalog.capacity, duty_of(body), {})


@router.post("/station", response_model=schema_of(Station | NoStation))
def station(request: Request, body: StationBody) -> Response:
    """A whole station: lines, stages, set points, heater, relief and pipes."""
    return run_view(request, calls.call, Catalog.station, duty_of(body), schemas.layout_of(body))


@router.post(
    "/saved",
    response_model=schema_of(StationSummary | Summary),
    dependencies=[Depends(require_engineer)],
)
def save(request: Request, body: SaveBody) -> Response:
    """Save the best as the tag's next revision, so pin what you want. For engineers only."""
    layout = body.station and schemas.layout_of(body.station)
    place = {"tag": body.tag, "project": body.project, "quantity": body.quantity}
    return run_view(request, calls.save, duty_of(body.duty), layout, place)


@router.get("/saved", response_model=schema_of(SavedList))
def saved(
    request: Request,
    project: str | None = None,
    every: Every = False,
    limit: Limit = 100,
    offset: Annotated[int, Query(ge=0, le=LARGEST)] = 0,
) -> Response:
    """A page of the saved tags. The headers X-Total-Count and Link lead to the rest."""
    return run_view(request, calls.saved, project, every, limit, offset)


@router.get(
    "/datasheet",
    response_class=Response,
    responses=file_responses("html", "pdf", "json"),
    dependencies=[Depends(_presentation)],
)
def datasheet(
    request: Request,
    tag: str,
    project: str | None = None,
    revision: Annotated[int | None, Query(ge=1, le=LARGEST)] = None,
    format: Literal["html", "pdf", "json"] = "html",
) -> Response:
    """The datasheet of a saved tag. As JSON it is what `saved show` prints."""
    lane = datasheet_lane(request)
    return run_view(request, calls.datasheet, tag, project, revision, format, lane=lane)


@router.get(
    "/quote",
    response_model=schema_of(Quote),
    responses=file_responses("html", "pdf", "xlsx"),
    dependencies=[Depends(_presentation)],
)
def quote(
    request: Request,
    project: str,
    discount: str | None = None,
    valid: str | None = None,
    terms: str | None = None,
    datasheets: bool = True,
    format: Literal["json", "html", "pdf", "xlsx"] = "json",
) -> Response:
    """The quote for all that a project holds, at today's prices."""
    keywords = {"discount": discount, "valid": valid, "terms": terms, "datasheets": datasheets}
    return run_view(request, calls.quote, project, format, keywords, lane="document")


@router.post("/batch", response_model=schema_of(Batch), responses=file_responses("xlsx", "csv"))
def batch(
    request: Request,
    file: UploadFile,
    columns: Annotated[list[str] | None, Form(description="As 'P in=inlet-min:bar'.")] = None,
    sheet: Annotated[str | None, Form()] = None,
    encoding: Annotated[str | None, Form()] = None,
    decimal: Annotated[Literal["point", "comma"] | None, Form()] = None,
    defaults: Annotated[str | None, Form(description="A duty as JSON, for all rows.")] = None,
    project: Annotated[str | None, Form(description="Saves the rows. For engineers.")] = None,
    dry_run: Annotated[bool, Form(description="Only compares with the project.")] = False,
    replace: Annotated[bool, Form(description="Withdraws what the file lacks.")] = False,
    stations: Annotated[bool, Form()] = False,
    sort: Annotated[Sort, Form()] = "rank",
    format: Annotated[Literal["json", "xlsx", "csv"], Form()] = "json",
) -> Response:
    """A selection, or a station, for every row of a sheet."""
    if project is not None and not dry_run:
        check_may_save(request.state.user)
    reading = TenderOptions(
        columns=tuple(columns or ()),
        sheet=sheet,
        encoding=encoding,
        decimal=decimal,
        defaults=_parse_defaults(defaults),
        project=project,
        dry_run=dry_run,
        replace=replace,
        stations=stations,
        by_price=sort == "price",
    )
    return run_view(request, calls.batch, *file_of(request, file), reading, format, lane="tender")


def _parse_defaults(text: str | None) -> Duty:
    try:
        return duty_of(DutyBody.model_validate_json(text or "{}"))
    except ValidationError as error:
        first = error.errors()[0]
        raise schemas.refusal_of_invalid(
            {**first, "loc": ("body", "defaults", *first["loc"])}
        ) from None
