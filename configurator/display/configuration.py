"""A configuration in words."""

from collections.abc import Iterable, Iterator, Sequence

from configurator.display.duty import STYLE
from configurator.display.layout import Rows, table, wrapped
from configurator.duty.phrases import Style
from configurator.explain.noise import CAVEAT, NoiseBand
from configurator.figures import FIGURES, Place, figures_in
from configurator.prices.price import amount_text
from configurator.selection.configuration import Configuration, Item

AT_LEAST = "≥\u00a0"
_IN_OWN_COLUMN = ("dn", "flange")

_SPELT = {"opso": "OPSO", "upso": "UPSO"}
#: The CSV's columns after the slots, as they were released. Any further figure follows them.
_RELEASED_COLUMNS = (
    *("capacity_sm3h", "load", "required_cg", "effective_cg", "critical", "velocity_ms"),
    *("wide_open_flow_sm3h", "pressure_loss_bar", "weight_kg", "weight_complete"),
    *("face_to_face_mm", "price", "currency", "warnings", "conditions", "name", "order_code"),
)
_COLUMNS = tuple(dict.fromkeys([*_RELEASED_COLUMNS, *FIGURES]))


def part_text(slot: str, value: str) -> str:
    """One choice, in words that stay on one line."""
    words = (_SPELT.get(word, word) for word in slot.replace("slam_shut", "slam-shut").split("_"))
    name = "" if slot == "material" else " ".join(words)
    text = f"no {name}" if value == "none" else f"{name} {value}".removesuffix(" yes").strip()
    return text.replace(" ", "\u00a0")


def shown_choices(configuration: Configuration) -> dict[str, str]:
    """The choices besides size and flange, without what is not fitted or is as standard."""
    hidden = (*_IN_OWN_COLUMN, *configuration.at_default)
    return {s: v for s, v in configuration.choices.items() if v != "none" and s not in hidden}


def parts_text(configuration: Configuration) -> str:
    return ", ".join(part_text(*choice) for choice in shown_choices(configuration).items())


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
            texts[figure.label] = (
                load_text(configuration, style) if is_load else figure.text(value, style)
            )
    return texts


def load_text(configuration: Configuration, style: Style) -> str:
    """The load, or the loss of a slam-shut, which has none."""
    if (load := configuration.load) is None:
        return style.figure(configuration.pressure_loss_bar, "bar")
    return f"{load * 100:.0f}{style.space}%" if load >= 0.01 else f"<1{style.space}%"


def price_text(configuration: Configuration) -> str:
    if configuration.price is not None:
        return f"{amount_text(configuration.price)} {configuration.currency}"
    if unpriced := configuration.unpriced:
        return f"no total; no price for {', '.join(unpriced)}"
    return "no total; the currencies differ"


def has_prices(configuration: Configuration) -> bool:
    return any(item.price is not None for item in configuration.items)


def title(configuration: Configuration) -> str:
    """The product with its size and flange."""
    choices = configuration.choices
    return f"{configuration.name} DN {choices['dn']} {choices.get('flange', '')}".rstrip()


def condition_lines(configuration: Configuration, style: Style) -> Iterator[str]:
    """What must be provided or confirmed, under a heading; nothing where there is no condition."""
    if conditions := [each for each in configuration.findings if each.condition]:
        yield "Valid only if:"
        yield from (wrapped(style.phrase(each.phrase), "  - ") for each in conditions)
        yield ""


def item_lines(items: Iterable[Item]) -> Iterator[str]:
    """A bill of materials."""
    rows = ((item.quantity, item.code, item.name) for item in items)
    return table(("Qty", "Part", "Description"), rows, ">")


def summary_lines(configuration: Configuration, style: Style = STYLE) -> Iterator[str]:
    """One configuration in full, with its parts and all its findings."""
    yield from condition_lines(configuration, style)
    yield title(configuration)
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
    yield from item_lines(configuration.items)
    yield ""
    for finding in configuration.findings:
        if not finding.condition:
            yield wrapped(style.phrase(finding.phrase), f"{finding.level}:".ljust(9))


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
    return f"{band.low_dba:.0f} to {band.high_dba:.0f} dB(A) at 1 m: {CAVEAT}"
