"""Turns forms, with labels and values down the page, into a table with one form a row.

From there on a form is read like any other tender, and its labels like any other headings.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from configurator.duty.names import name_key
from configurator.sheets.cells import EMPTY, Grid, SheetCell
from configurator.tender.forms import Field, Form, forms_on
from configurator.tender.headings import Meaning, read_heading


class FormTable(NamedTuple):
    """Forms as the rows of one table."""

    grid: Grid
    #: For each column, a field that it holds.
    fields: list[Field]
    loose: list[tuple[str, list[str]]]
    #: The sheets that hold the forms.
    sheets: list[str | None]


def table_of_forms(grids: Sequence[Grid], slots: Mapping[str, str]) -> FormTable | None:
    """Return the forms of a file as one table; None if it has none, or is just a turned table."""
    forms = [form for grid in grids for form in forms_on(grid, slots)]
    if grids and grids[0].separator:  # the grids are one text, split at different separators
        best = max(forms, key=lambda form: len(form.fields), default=None)
        forms = [form for form in forms if best and form.grid is best.grid]
    if not forms or not (forms[1:] or forms[0].is_more_than_turned):
        return None
    columns: dict[object, Field] = {}
    rows = [_cells_by_column(form, columns, slots, needs_tag=bool(forms[1:])) for form in forms]
    header = [SheetCell(each.label) for each in columns.values()]
    table = [header, *([row.get(key, EMPTY) for key in columns] for row in rows)]
    per_sheet = Counter(form.grid.sheet for form in forms)
    names = [
        (f"form {number}" if per_sheet[form.grid.sheet] > 1 else "the form")
        + (f" on {form.grid.description}" if form.grid.sheet else "")
        for number, form in enumerate(forms, 1)
    ]
    comments = (
        each._replace(row=number if per_sheet[form.grid.sheet] == 1 else 0)
        for number, form in enumerate(forms, 2)
        for each in form.grid.comments
    )
    grid = Grid(
        lambda: (row.copy() for row in table),
        f"{len(forms)} forms" if forms[1:] else f"a form on {forms[0].grid.description}",
        len(table),
        len(header),
        row_names=("the labels", *names),
        column_names=tuple(each.address for each in columns.values()),
        comments=tuple(dict.fromkeys(comments)),
    )
    loose = [each for form in forms for each in form.loose]
    return FormTable(grid, list(columns.values()), loose, list(per_sheet))


def _cells_by_column(
    form: Form, columns: dict[object, Field], slots: Mapping[str, str], needs_tag: bool
) -> dict[object, SheetCell]:
    """Return a form's cells by their columns' keys, and add the columns that are new."""
    cells: dict[object, SheetCell] = {}
    fields, tag = list(form.fields), Meaning("tag")
    if needs_tag and form.grid.sheet and all(read_heading(f.label, slots) != tag for f in fields):
        fields.insert(0, Field("Tag", SheetCell(form.grid.sheet), "the sheet's name"))
    seen: Counter[object] = Counter()
    for each in fields:
        same = (
            read_heading(each.label, slots) or name_key(each.label),
            each.end,
            name_key(each.case),
        )
        seen[same] += 1
        columns.setdefault((same, seen[same]), each)
        cells[same, seen[same]] = each.cell
    return cells
