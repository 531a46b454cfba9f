"""The figures of a configuration, each declared once.

The JSON, OpenAPI, CSV, workbooks, terminal, pages and datasheets all take them from here.
CONTRIBUTING.md shows how to add one.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal

from configurator.duty.numbers import round_to
from configurator.duty.phrases import METRIC, Style, unit_of
from configurator.languages import translatable

#: Where a figure is listed with its label: in the terminal's recommendation, among the key figures
#: of a page or a saved tag, and in a datasheet's sizing table. JSON, CSV and workbooks have all.
Place = Literal["recommendation", "key figures", "datasheet"]


@dataclass(frozen=True)
class Figure:
    """How one figure is named, rounded and shown."""

    label: str
    description: str
    places: tuple[Place, ...] = ("recommendation", "key figures", "datasheet")
    #: By default the ending of the key, as in `_bar`. A "share" is shown in percent.
    unit: str = ""
    #: Significant digits; by default those that are usual for the unit.
    digits: int | None = None
    #: Whether it is the value of the same name in the family's rules, or comes from its bodies.
    from_rules: bool = True
    #: With operating cases, how its worst is found. None takes the case that governs the size.
    worst: Callable[[Iterable[Any]], Any] | None = max
    #: These two are filled in from the field.
    key: str = ""
    is_flag: bool = False

    @property
    def symbol(self) -> str:
        """The symbol of its metric unit; empty for a plain number."""
        return "%" if self.unit == "share" else METRIC.axis(self.unit, 1)[0]

    def cell(self, value: float | None) -> float | None:
        """Return a value of this figure as a number for a spreadsheet, in the unit of `symbol`."""
        if not isinstance(value, float):
            return value
        return float(round_to(value * 100 if self.unit == "share" else value, self.digits or 4))

    def text(self, value: float | None, style: Style) -> str:
        """Return a value of this figure, rounded and with its unit."""
        if self.is_flag and value is not None:
            return style.translate(translatable("yes") if value else translatable("no"))
        if self.unit == "share" and value is not None:
            return style.figure(value * 100, "percent", digits=self.digits)
        return style.figure(value, self.unit, digits=self.digits)


def figure(label: str, description: str, **more: Any) -> Any:
    """Declare a field of `Figures`. `more` are the other attributes of `Figure`."""
    declared = Figure(label, description, **more)
    return field(default=None, metadata={"figure": declared, "description": description})


_ON_SCREEN = ("recommendation", "key figures")


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The figures of a configuration. None means not published, or does not apply.

    Add a new one at the end: CSV and workbooks keep this order, and programs read by position.
    The datasheet's templates place those without "datasheet" themselves, with their remarks.
    """

    capacity_sm3h: float | None = figure(
        translatable("Capacity"),
        "The flow at the lowest inlet pressure, with the fitted devices.",
        worst=None,
        places=_ON_SCREEN,
    )
    load: float | None = figure(
        translatable("Load"),
        "The highest flow as a share of the capacity.",
        places=_ON_SCREEN,
        unit="share",
        worst=None,
    )
    required_cg: float | None = figure(
        translatable("Required Cg"), "The Cg that the duty needs.", places=()
    )
    effective_cg: float | None = figure(
        translatable("Effective Cg"),
        "The body's Cg, less what fitted devices take.",
        places=(),
        worst=min,
    )
    critical: bool | None = figure(
        translatable("Critical flow"), "Whether the flow is choked.", places=()
    )
    pressure_loss_bar: float | None = figure(
        translatable("Slam-shut loss"),
        "The loss in a slam-shut that has a body of its own.",
        places=_ON_SCREEN,
    )
    velocity_ms: float | None = figure(
        translatable("Velocity"),
        "At a regulator's outlet flange, a relief valve's seat or a slam-shut's bore.",
        places=_ON_SCREEN,
    )
    wide_open_flow_sm3h: float | None = figure(
        translatable("Wide-open flow"), "What passes if the regulator fails open.", places=()
    )
    preheat_kw: float | None = figure(
        translatable("Heater"), "The heater that a condition asks for.", places=("key figures",)
    )
    outlet_temperature_c: float | None = figure(
        translatable("Outlet temperature"),
        "Of the coldest gas, without a heater.",
        places=(),
        worst=min,
    )
    face_to_face_mm: float | None = figure(
        translatable("Face to face, body"),
        "The face to face of the main body.",
        places=(),
        from_rules=False,
    )
    total_face_to_face_mm: float | None = figure(
        translatable("Face to face, line"),
        "The face to face of all the bodies together, without pipework.",
        places=("key figures",),
        from_rules=False,
    )
    weight_kg: float | None = figure(
        translatable("Weight"),
        "The sum of the published weights: a lower limit unless weight_complete.",
        places=_ON_SCREEN,
        from_rules=False,
    )
    weight_complete: bool | None = figure(
        translatable("Weight complete"),
        "Whether the weight of every part is published.",
        places=(),
        from_rules=False,
    )
    outlet_dn: int | None = figure(
        translatable("Outlet size"), "The DN of the outlet flange.", places=(), from_rules=False
    )
    advised_flow_sm3h: float | None = figure(
        translatable("Flow at advised velocity"),
        "The flow at which the outlet reaches the advised velocity, where the capacity is higher.",
        places=("datasheet",),
        worst=None,
    )


FIGURES: dict[str, Figure] = {
    each.name: replace(
        each.metadata["figure"],
        key=each.name,
        unit=each.metadata["figure"].unit or unit_of(each.name),
        is_flag=each.type == bool | None,
    )
    for each in fields(Figures)
}


#: The figures that are also given for each operating case.
CASE_FIGURES = ("capacity_sm3h", "load", "velocity_ms", "preheat_kw", "pressure_loss_bar")


def figures_in(place: Place) -> list[Figure]:
    """Return the figures that are listed in one place."""
    return [each for each in FIGURES.values() if place in each.places]
