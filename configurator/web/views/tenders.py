"""The pages of a tender."""

import json
from dataclasses import replace
from typing import NamedTuple

from configurator.api import OPTIONS, InputError, NotFoundError, hyphenated
from configurator.api.tenders import FORMATS, TenderFile
from configurator.api.uploads import KEPT_HOURS, Upload
from configurator.web.duty_form import DutyForm
from configurator.web.query import Paging, Query
from configurator.web.replies import Reply, document
from configurator.web.views import tender_runs
from configurator.web.views.saving import unless_fatal
from configurator.web.visit import Visit

#: The columns that can be named where no heading at all is known.
_LETTERS = "ABCDEFGHIJKL"


class ColumnField(NamedTuple):
    """A column, with how it is read and the units in which it could be."""

    letter: str
    heading: str
    first_value: str
    #: As it is read now, by name and in words; empty where it is left out.
    target: str
    label: str
    unit: str | None
    units: tuple[str, ...]
    problems: list[str]


def listing(visit: Visit) -> Reply:
    uploads = visit.catalog.uploads.list(visit.user_name or "")
    return visit.page("tenders.html", uploads=uploads, kept_hours=KEPT_HOURS)


def columns(visit: Visit, upload: Upload) -> Reply:
    """How each column is read, to confirm or correct. It begins as the last run had it."""
    is_fresh = visit.query.get("edit") != "form"
    query = Query.parse(upload.settings) if is_fresh else visit.query
    form, file = DutyForm(query, visit.catalog.vocabulary()), None
    try:
        content = visit.catalog.uploads.file(upload)
        file = tender_runs.read(visit, upload.name, content, tender_runs.Reading.of(query))
    except InputError as error:
        form = replace(form, error=unless_fatal(error))
    lacking = [name for name in file.lacking if not query.get(name)] if file else []
    return visit.page(
        "tender_columns.html",
        upload=upload,
        query=query,
        form=form,
        file=file,
        failure=upload.message if is_fresh and upload.state == "failed" else None,
        columns=_column_fields(file) if file else [],
        letters=_LETTERS,
        plain_targets={"": "As its heading says"} | _plain_targets(),
        lacking=[OPTIONS[name].label for name in lacking],
    )


def progress(visit: Visit, upload: Upload) -> Reply:
    return visit.page("tender_progress.html", upload=upload)


def results(visit: Visit, upload: Upload) -> Reply:
    outline = json.loads(visit.catalog.uploads.file(upload, tender_runs.OUTLINE))
    status = visit.query.get("status")
    return visit.page(
        "tender_results.html",
        upload=upload,
        outline=outline,
        project=Query.parse(upload.settings).get("project"),
        rows=[row for row in outline["rows"] if status in (None, row["status"])],
        paging=Paging(f"/tenders/{upload.id}", visit.query),
    )


def download(visit: Visit, upload: Upload, format: str) -> Reply:
    if format not in FORMATS:
        raise NotFoundError(f"The results come as {', '.join(FORMATS)}.")
    content = visit.catalog.uploads.file(upload, format)
    return document(content, format, tender_runs.results_name(upload.name))


def _plain_targets() -> dict[str, str]:
    """Enough for the header to be found. Then each column can be given any target."""
    required = {hyphenated(name): each.label for name, each in OPTIONS.items() if each.required}
    return {"tag": "Tag", **required}


def _column_fields(file: TenderFile) -> list[ColumnField]:
    targets, mappings = {each.name: each for each in file.targets}, file.mappings
    firsts = {
        each.letter: each.first_value.text for each in file.tender.columns if each.first_value
    }
    fields = []
    for letter, heading, read_as in file.columns:
        name, unit = mappings.get(letter, ("", None))
        target = targets.get(name)
        fields.append(
            ColumnField(
                letter=letter,
                heading=heading,
                first_value=firsts.get(letter, ""),
                target=name,
                label=target.label if target else read_as if name else "Not recognised",
                unit=unit,
                units=target.units if target else (),
                problems=[each.message for each in file.ambiguities if each.letter == letter],
            )
        )
    return fields
