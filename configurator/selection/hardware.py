"""A configuration's bodies, bill of materials and errata."""

from typing import Any, NamedTuple

from configurator.catalog.contents import Contents, Row
from configurator.duty.phrases import Phrase
from configurator.rulebook.model import Body, Family
from configurator.rulebook.runtime import Values
from configurator.rulebook.terms import Choices

#: The errata's `figure` for what is not a dimension's letter.
_WHOLE_BODY = ("cg", "body")


class BillLine(NamedTuple):
    """One line of the bill of materials."""

    code: str
    name: Phrase
    part: Row | None
    weighed: bool
    #: Whether the code is the maker's own, and not one of ours.
    makers_code: bool = False

    @property
    def source(self) -> str | None:
        return self.part["citation"] if self.part and "citation" in self.part else None


class FittedBody(NamedTuple):
    """One body in the line, with what is published about it."""

    role: str
    family: Row
    body: Row
    build: Row | None
    face_to_face_mm: float | None
    weight_kg: float | None
    dimensions_mm: dict[str, float]
    threads: dict[str, str]
    #: Whether built-in accessories are missing from the dimensions.
    bare_only: bool
    errata: tuple[Row, ...]


def bill_of_materials(family: Family, values: Values, choices: Choices) -> list[BillLine]:
    """Return the parts to order, including any whose condition cannot be decided."""
    lines = []
    for item in family.items:
        if item.when.get(values, choices) is not False:
            code = str(item.code.fill(values, choices))
            row = getattr(item.part.get(values, choices), "row", None)
            # The codes that we make up begin with that of the part's family.
            is_made_up = row is None or code.startswith(f"{row.get('family', '')}-".upper())
            name, is_makers = item.name.fill(values, choices), item.makers_code and not is_made_up
            lines.append(BillLine(code, name, row, item.weighed, is_makers))
    return lines


def fitted_bodies(family: Family, values: Values, choices: Choices) -> list[FittedBody]:
    """Return the bodies in the line. The main body is last."""
    present = (body for body in family.bodies if body.when.get(values, choices))
    return [fitted for body in present if (fitted := _describe_body(body, values, choices))]


def part_errata(contents: Contents, lines: list[BillLine]) -> list[Row]:
    """Return the errata about the parts on a bill of materials."""
    codes = dict.fromkeys(line.code for line in lines)
    return [r for code in codes for r in contents.where("errata", figure="part", part_code=code)]


def _describe_body(declared: Body, values: Values, choices: Choices) -> FittedBody | None:
    contents = values.parts.contents
    if (found := declared.body.get(values, choices)) is None:
        return None
    body = found.row
    family = contents["families"][body["family"],]
    build: Any = getattr(declared.build.get(values, choices), "row", None)
    bare_only = not declared.length_known.get(values, choices)
    length = build["face_to_face_mm"] if build and not bare_only else None
    weight = build["weight_kg"] if build else None
    outline = build and build["outline"]
    rows = contents.where("dimensions", family=body["family"], outline=outline, dn=body["dn"])
    dimensions = {family["face_to_face_letter"] or "L": length} if length else {}
    dimensions |= {row["letter"]: row["value_mm"] for row in rows if row["value_mm"]}
    shown = {*dimensions, *_WHOLE_BODY, *(["weight"] if weight else [])}
    own = {"build": build and build["build"], "dn": body["dn"], "flange": body["flange"]}
    errata = tuple(
        row
        for row in contents.where("errata", family=body["family"])
        if row["figure"] in shown and all(row[key] in (None, value) for key, value in own.items())
    )
    threads = {row["letter"]: row["thread"] for row in rows if row["thread"]}
    role = declared.role
    return FittedBody(
        role, family, body, build, length, weight, dimensions, threads, bare_only, errata
    )
