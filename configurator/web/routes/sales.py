"""The API's routes for projects, offers and prices. Their docstrings are in /openapi.json."""

from typing import Annotated, Any, Literal

from fastapi import Depends, Form, Query, Request, Response, UploadFile

from configurator.api.prices import ListedPrices, PriceImport
from configurator.api.projects import DeletedProject, Project, ProjectList
from configurator.api.quotes import OfferList, Quote
from configurator.web.routes import schemas
from configurator.web.routes.api import LARGEST, file_responses, new_router, require_engineer
from configurator.web.routes.pages import file_of
from configurator.web.routes.schemas import schema_of
from configurator.web.templating import check_may_manage
from configurator.web.views import calls
from configurator.web.worker import run_view


async def _require_manager(request: Request) -> None:
    check_may_manage(request.state.user)


router = new_router()
_ENGINEERS, _MANAGERS = [Depends(require_engineer)], [Depends(_require_manager)]
_CHANGES: dict[str, Any] = {"response_model": schema_of(Project), "dependencies": _ENGINEERS}


def _call(request: Request, name: str, **keywords: Any) -> Response:
    return run_view(request, calls.named_call, name, keywords, lane="document")


@router.get("/projects", response_model=schema_of(ProjectList))
def projects_list(request: Request, text: str | None = None) -> Response:
    """The projects, or those with `text` in the name, customer, reference or offer number."""
    return run_view(request, calls.named_call, "projects.list", {"text": text})


@router.get("/projects/show", response_model=schema_of(Project))
def projects_show(request: Request, project: str) -> Response:
    """A project's settings and items."""
    return _call(request, "projects.show", project=project)


@router.post("/projects/set", **_CHANGES)
def projects_set(request: Request, body: schemas.SettingsBody) -> Response:
    """Change a project's settings. An empty text clears one. For engineers."""
    return _call(request, "projects.set", **body.model_dump())


@router.post("/projects/item", **_CHANGES)
def projects_item(request: Request, body: schemas.ItemBody) -> Response:
    """Change an item, or add a free line under a new tag with a `text`. For engineers."""
    user = request.state.user
    return _call(request, "projects.item", **body.model_dump(), saved_by=user and user.name)


@router.post("/projects/rename", **_CHANGES)
def projects_rename(request: Request, body: schemas.NewNameBody) -> Response:
    """Rename a project. For engineers."""
    return _call(request, "projects.rename", **body.model_dump())


@router.post("/projects/copy", **_CHANGES)
def projects_copy(request: Request, body: schemas.NewNameBody) -> Response:
    """Copy a project. For engineers."""
    return _call(request, "projects.copy", **body.model_dump())


@router.post("/projects/delete", response_model=schema_of(DeletedProject), dependencies=_MANAGERS)
def projects_delete(request: Request, body: schemas.ProjectBody) -> Response:
    """Delete a project, but not its offers. For managers."""
    return _call(request, "projects.delete", **body.model_dump())


@router.post("/offers", response_model=schema_of(Quote), dependencies=_ENGINEERS)
def offers_issue(request: Request, body: schemas.IssueBody) -> Response:
    """Issue a project's quote as an offer, or as its next revision. For engineers."""
    return run_view(request, calls.issue, body.model_dump(exclude_none=True), lane="document")


@router.get("/offers", response_model=schema_of(OfferList))
def offers_list(request: Request, project: str | None = None) -> Response:
    """Every revision of all offers or of one project's, the newest first."""
    return run_view(request, calls.named_call, "offers.list", {"project": project})


@router.get(
    "/offers/show", response_model=schema_of(Quote), responses=file_responses("html", "pdf", "xlsx")
)
def offers_show(
    request: Request,
    number: str,
    revision: Annotated[int | None, Query(ge=1, le=LARGEST)] = None,
    format: Literal["json", "html", "pdf", "xlsx"] = "json",
) -> Response:
    """An offer as it was issued."""
    return run_view(request, calls.offer, number, revision, format, lane="document")


@router.get(
    "/prices", response_model=schema_of(ListedPrices), responses=file_responses("xlsx", "csv")
)
def prices_list(
    request: Request,
    project: str | None = None,
    missing: bool = False,
    format: Literal["json", "xlsx", "csv"] = "json",
) -> Response:
    """All parts or one project's, with their articles and prices."""
    return run_view(request, calls.prices, project, missing, format, lane="document")


@router.post("/prices/import", response_model=schema_of(PriceImport), dependencies=_MANAGERS)
def prices_import(
    request: Request,
    file: UploadFile,
    columns: Annotated[list[str] | None, Form(description="As 'Net=price'.")] = None,
    currency: Annotated[str | None, Form()] = None,
    sheet: Annotated[str | None, Form()] = None,
    encoding: Annotated[str | None, Form()] = None,
    decimal: Annotated[Literal["point", "comma"] | None, Form()] = None,
    replace: Annotated[bool, Form()] = False,
    skip_unknown: Annotated[bool, Form()] = False,
) -> Response:
    """Import a price list, all or none. For managers."""
    keywords: dict[str, Any] = {"columns": columns or (), "currency": currency, "sheet": sheet}
    keywords |= {"encoding": encoding, "decimal": decimal}
    keywords |= {"replace": replace, "skip_unknown": skip_unknown}
    return run_view(
        request, calls.import_prices, *file_of(request, file), keywords, lane="document"
    )
