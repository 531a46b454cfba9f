"""A configuration in words."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from configurator.display.duty import STYLE
from configurator.display.layout import Rows, table, wrapped
from configurator.duty.phrases import Style
from configurator.explain.noise import CAVEAT, NoiseBand
from configurator.figures import CASE_FIGURES, FIGURES, Place, figures_in
from configurator.json_data import amount_text
from configurator.selection.configuration import Configuration, Item
from configurator.selection.findings import Finding

_CASES_ACROSS = 3
AT_LEAST = "≥\u00a0"
_SPELT = {"opso": "OPSO", "upso": "UPSO"}
#: The CSV's columns after the slots, as they were released. Any further figure follows them.
_RELEASED_COLUMNS = (
    *("capacity_sm3h", "load", "required_cg", "effective_cg", "critical", "velocity_ms"),
    *("wide_open_flow_sm3h", "pressure_loss_bar", "weight_kg", "weight_complete"),
    *("face_to_face_mm", "price", "currency", "warnings", "conditions", "name", "order_code"),
)
_COLUMNS = tuple(dict.fromkeys([*_RELEASED_COLUMNS, *FIGURES]))


def part_text(slot: str, value: str) -> str:
    """Return one choice in words, joined by no-break spaces."""
    words = (_SPELT.get(word, word) for word in slot.replace("slam_shut", "slam-shut").split("_"))
    name = "" if slot == "material" else " ".join(words)
    text = f"no {name}" if value == "none" else f"{name} {value}".removesuffix(" yes").strip()
    return text.replace(" ", "\u00a0")


def shown_choices(configuration: Configuration) -> dict[str, str]:
    """Return the choices other than size, flange, unfitted parts and standard extras."""
    hidden = ("dn", "flange", *configuration.at_default)
    return {s: v for s, v in configuration.choices.items() if v != "none" and s not in hidden}


def choice_text(configuration: Configuration, slot: str) -> str:
    """Return one of a configuration's choices in words. An upstream slam-shut is named."""
    if slot == "slam_shut" and configuration.upstream_valve:
        return f"slam-shut {configuration.upstream_valve} upstream".replace(" ", "\u00a0")
    return part_text(slot, configuration.choices.get(slot, "none"))


def parts_text(configuration: Configuration) -> str:
    """Return a configuration's fail mode and main choices as one text."""
    choices = (choice_text(configuration, slot) for slot in shown_choices(configuration))
    return ", ".join(filter(None, [configuration.fail_mode, *choices]))


def weight_text(configuration: Configuration, style: Style, at_least: str = "at least ") -> str:
    """Return the weight, marked with `at_least` where that of some part is not published."""
    is_exact = configuration.weight_kg is None or configuration.weight_complete
    return ("" if is_exact else at_least) + style.figure(configuration.weight_kg, "kg")


def figure_texts(
    configuration: Configuration, place: Place, style: Style, at_least: str = "at least "
) -> dict[str, str]:
    """Return the figures that are listed in a place, as texts by their label."""
    texts = {}
    for figure in figures_in(place):
        if figure.key == "weight_kg":
            texts[figure.label] = weight_text(configuration, style, at_least)
        elif (value := getattr(configuration, figure.key)) is not None:
            is_load = figure.key == "load"
            text = load_text(configuration, style) if is_load else figure.text(value, style)
            texts[figure.label] = text
    return texts


def load_text(configuration: Configuration, style: Style) -> str:
    """Return the load in percent. A slam-shut has none, so return its pressure loss."""
    if (load := configuration.load) is None:
        return style.figure(configuration.pressure_loss_bar, "bar")
    return f"{load * 100:.0f}{style.space}%" if load >= 0.01 else f"<1{style.space}%"


def price_text(configuration: Configuration) -> str:
    """Return the total price, or the reason why there is none."""
    if configuration.price is not None:
        return f"{amount_text(configuration.price)} {configuration.currency}"
    if unpriced := configuration.unpriced:
        return f"no total; no price for {', '.join(unpriced)}"
    return "no total; the currencies differ"


def has_prices(configuration: Configuration) -> bool:
    """Return whether any item of a configuration has a price."""
    return any(item.price is not None for item in configuration.items)


def product_text(configuration: Configuration, style: Style) -> str:
    """Return the product's name with its size."""
    return f"{configuration.name} {replace(style, space=' ').size(configuration.choices['dn'])}"


def title(configuration: Configuration, style: Style) -> str:
    """Return the product's name with its size and flange."""
    return (
        f"{product_text(configuration, style)} {configuration.choices.get('flange', '')}".rstrip()
    )


def condition_lines(configuration: Configuration, style: Style) -> Iterator[str]:
    """Yield what must be provided or confirmed, under a heading; nothing if there is none."""
    if conditions := [each for each in configuration.findings if each.condition]:
        yield "Valid only if:"
        yield from (wrapped(style.phrase(each.phrase), "  - ") for each in conditions)
        yield ""


def case_rows(
    duty: Mapping[str, Any], configuration: Configuration, style: Style
) -> list[list[str]]:
    """Return the table of operating cases, a column for each. Its first row has their names."""

    def ends(case: Mapping[str, float], stem: str, unit: str) -> str:
        both = (style.figure(case[f"{stem}_{end}_{unit}"], unit) for end in ("min", "max"))
        return " to ".join(dict.fromkeys(both))

    asked, found = duty["cases"], configuration.cases
    rows = [["Case", *(case["name"] for case in asked)]]
    rows.append(["Inlet", *(ends(case, "inlet", "barg") for case in asked)])
    rows.append(["Flow", *(style.figure(case["flow_max_sm3h"], "sm3h") for case in asked)])
    rows.append(["Gas", *(ends(case, "gas", "c") for case in asked)])
    for figure in map(FIGURES.__getitem__, CASE_FIGURES):
        if any(values := [getattr(case, figure.key) for case in found]):
            rows.append(
                [figure.label, *("–" if v is None else figure.text(v, style) for v in values)]
            )
    governs = {"the size": configuration.size_case, "the heater": configuration.heater_case}
    marks = (
        ", ".join(what for what, name in governs.items() if name == case.name) for case in found
    )
    return [*rows, ["Governs", *marks]] if found else []


def case_lines(
    duty: Mapping[str, Any], configuration: Configuration, style: Style
) -> Iterator[str]:
    """Yield the table of operating cases, a few at a time; nothing for a duty without any."""
    rows = case_rows(duty, configuration, style)
    for start in range(1, len(configuration.cases) + 1, _CASES_ACROSS):
        header, *others = (["", row[0], *row[start : start + _CASES_ACROSS]] for row in rows)
        yield ""
        yield from table(header, others, "  " + ">" * (len(header) - 2))


def item_lines(items: Iterable[Item], style: Style) -> Iterator[str]:
    """Return the lines of a bill of materials."""
    rows = ((item.quantity, item.code, style.phrase(item.phrase)) for item in items)
    return table(("Qty", "Part", "Description"), rows, ">")


def summary_lines(configuration: Configuration, style: Style = STYLE) -> Iterator[str]:
    """Yield one configuration in full, with its parts and all its findings."""
    yield from condition_lines(configuration, style)
    yield title(configuration, style)
    if parts := parts_text(configuration):
        yield wrapped(parts, "  ")
    yield f"  {configuration.code}"
    if configuration.order_code:
        yield f"  Maker's order code: {configuration.order_code}"
    rows = list(figure_texts(configuration, "key figures", style).items())
    if has_prices(configuration):
        rows.append(("Price", price_text(configuration)))
    yield ""
    yield from table(("", ""), rows)
    yield ""
    yield from item_lines(configuration.items, style)
    yield ""
    yield from finding_lines(configuration.findings, style)


def finding_lines(findings: Iterable[Finding], style: Style) -> Iterator[str]:
    """Yield each warning and note with its level. Conditions are left out."""
    for finding in findings:
        if not finding.condition:
            yield wrapped(style.phrase(finding.phrase), f"{finding.level}:".ljust(9))


def configuration_rows(configuration: Configuration) -> Rows:
    """Return the CSV rows of one configuration."""
    return csv_rows([configuration], list(configuration.choices))


def csv_rows(configurations: Iterable[Configuration], slots: Sequence[str]) -> Rows:
    """Yield a header, and a row with the choices and every figure of each configuration."""
    yield ["code", "family", *slots, *_COLUMNS]
    for each in configurations:
        cells = vars(each) | {
            "price": None if each.price is None else amount_text(each.price),
            "warnings": " ".join(warning.message for warning in each.warnings),
            "conditions": " ".join(each.conditions),
        }
        chosen = (each.choices.get(slot, "none") for slot in slots)
        yield [each.code, each.family, *chosen, *(cells[column] for column in _COLUMNS)]


def noise_text(band: NoiseBand) -> str:
    """Return the estimated noise range, with its caveat."""
    return f"{band.low_dba:.0f} to {band.high_dba:.0f} dB(A) at 1 m: {CAVEAT}"
