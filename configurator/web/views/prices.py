"""The pages of the price list: reading it, and importing one with its columns shown."""

from configurator.api import InputError
from configurator.api.prices import ROLES, PriceImport
from configurator.api.uploads import Upload
from configurator.web.query import Paging, Query
from configurator.web.replies import Reply, document, redirect
from configurator.web.templating import Visit
from configurator.web.views.duty_pages import unless_fatal
from configurator.web.views.tenders import named_stream

#: The columns that the form offers where the file cannot be read as it is.
_LETTERS = "ABCDEFGHIJKL"
_ROLE_LABELS = {role: role.capitalize() for role in ROLES} | {"ignore": "Leave out"}


def listing(visit: Visit) -> Reply:
    """Show the parts that have a price, and the form for an import."""
    parts = visit.catalog.prices.list().prices
    priced = [each for each in parts if each.price is not None]
    paging = Paging("/prices", visit.query.only("page"))
    return visit.page("prices.html", prices=priced, parts=len(parts), paging=paging)


def download(visit: Visit) -> Reply:
    """Return the parts as a workbook to fill in: all, or those of the query's project."""
    query = visit.query
    project = query.get("project") or ("" if query.get("missing") else None)
    listed = visit.catalog.prices.list(project=project, missing=bool(query.get("missing")))
    return document(listed.file("xlsx"), "xlsx", f"{project or 'all'}-prices")


def columns(visit: Visit, upload: Upload, posted: Query | None = None) -> Reply:
    """Show how an uploaded price list is read. With a posted form, import it."""
    query = visit.query if posted is None else posted
    found, error = None, None
    try:
        found = _import(visit, upload, query, dry_run=posted is None)
        if posted is not None:
            done = Query().setting(imported=found.imported, articles=found.articles)
            return redirect(done.url("/prices"))
    except InputError as refusal:
        error = unless_fatal(refusal)
    return visit.page(
        "price_columns.html",
        200 if posted is None else 400,
        upload=upload,
        query=query,
        found=found,
        error=error,
        columns=found.columns if found else _columns_of_refused(visit, upload, query),
        roles=_ROLE_LABELS,
    )


def _columns_of_refused(visit: Visit, upload: Upload, query: Query) -> list[tuple[str, str, str]]:
    """Return the columns as they are read apart from unknown codes, or else bare letters."""
    try:
        return [*_import(visit, upload, query.setting(skip_unknown="yes"), dry_run=True).columns]
    except InputError:
        return [(letter, "", "") for letter in _LETTERS]


def _import(visit: Visit, upload: Upload, query: Query, dry_run: bool) -> PriceImport:
    roles = ((name.partition("."), role) for name, role in query.pairs)
    done = visit.catalog.prices.import_file(
        named_stream(upload.name, visit.catalog.uploads.file(upload)),
        columns=[f"{letter}={role}" for (field, _, letter), role in roles if field == "role"],
        currency=query.get("currency"),
        sheet=query.get("sheet"),
        encoding=query.get("encoding"),
        decimal=query.get("decimal"),
        skip_unknown=bool(query.get("skip_unknown")),
        replace=bool(query.get("replace")),
        dry_run=dry_run,
    )
    if not dry_run:
        visit.log("prices", file=upload.name)
    return done
