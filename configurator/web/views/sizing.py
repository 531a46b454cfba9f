"""The sizing page: a duty, its recommendation, the alternatives, a comparison and the refusals."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from configurator.api import Catalog, Chosen, Configuration, Fix, InputError, Selection, name_key
from configurator.api.answers import explain
from configurator.api.choices import SlotChoices, choices_for, exact_duty
from configurator.api.documents import drawings_of, usable_flow_sm3h
from configurator.display.duty import page_style_for, style_for
from configurator.display.figures import compared_rows, nearest
from configurator.web import duty_form
from configurator.web.duty_form import DUTY_NAMES, normalize_query, parse_duty, query_of
from configurator.web.query import Query
from configurator.web.replies import Reply
from configurator.web.templating import Visit
from configurator.web.views import duty_pages

_MAX_COMPARED = 3
#: The query of each example, by its title.
EXAMPLES = {
    "A district station, with a monitor": Query.parse(
        "inlet=2..5bar&outlet=300mbar&flow=1500Sm3/h&with=monitor=any"
    ),
    "A boiler house, in kW": Query.parse("inlet=1.5..4bar&outlet=22mbar&flow=2400kW"),
    "A US duty": Query.parse("inlet=60..125psi&outlet=15psi&flow=100000SCFH"),
    "A relief valve": Query.parse("device=relief&relief_set=5bar&flow=1500Sm3/h"),
}


@dataclass(frozen=True)
class Answer:
    """A selection as the sizing page shows it, with the URLs of the page's links."""

    query: Query
    selection: Selection

    @cached_property
    def number(self) -> int:
        """The shown configuration's place in the shortlist; 1 if the list has become too short."""
        wanted = self.query.number("pick") or 1
        return wanted if wanted <= len(self.selection.shortlist) else 1

    @cached_property
    def chosen(self) -> Chosen:
        return self.selection.pick(self.number)

    def pick_url(self, number: int) -> str:
        """Return the URL that shows another configuration of the shortlist."""
        return self.query.setting(pick=number if number > 1 else None).url("/")

    def part_url(self, slot: SlotChoices, value: str | None) -> str:
        """Return the URL of the same product with another part, or with the best fit for None."""
        shown = self.chosen.configuration
        query = self.query.without("pick", "why")
        if value is not None:
            query = query.setting(family=shown.family)
        if self.number > 1:  # or the alternative would turn back into its family's best
            query = query.with_pin("dn", shown.choices["dn"])
        return query.with_pin(slot.name, value).url("/")

    def fix_url(self, fix: Fix) -> str:
        """Return the URL of the duty with a fix applied."""
        rest = self.query.without(*DUTY_NAMES, "pick", "why")
        return normalize_query(query_of(fix.duty) + rest).url("/")

    def compare_url(self, other: Configuration) -> str | None:
        """Return the URL that adds a configuration to the comparison, or None if it is full."""
        listed = self.query.all("compare") or [key_of(self.chosen.configuration)]
        keys = dict.fromkeys([*listed, key_of(other)])
        if len(keys) > _MAX_COMPARED:
            return None
        return self.query.adding("compare", *keys).url("/") + "#compare"

    def is_compared(self, configuration: Configuration) -> bool:
        """Return whether a configuration is already in the comparison."""
        return key_of(configuration) in self.query.all("compare")


def page(visit: Visit, save_form: duty_pages.SaveForm | None = None) -> Reply:
    """Show the sizing page."""
    query = normalize_query(visit.query)
    unread = duty_form.unknown_names(query, "pick", "why", "compare", "sort")
    own_query = query.only(*DUTY_NAMES, "pick", "sort")
    names = {"answer": None, "examples": EXAMPLES, "unread": unread, "own_query": own_query}
    return duty_pages.duty_page(visit, "sizing.html", _answer_variables, save_form, **names)


def datasheet(visit: Visit) -> Reply:
    """Return the datasheet of the configuration that the sizing page shows."""
    chosen = _answer(visit).chosen
    return duty_pages.datasheet(visit, chosen, f"{chosen.configuration.name}-datasheet")


def save(visit: Visit, posted: Query) -> Reply:
    """Save the shown configuration, or show the page again with the error."""
    try:
        chosen = _answer(visit).chosen
        return duty_pages.save(visit, posted, chosen, chosen.configuration.code)
    except InputError as error:
        return page(visit, duty_pages.SaveForm(posted, duty_pages.unless_fatal(error)))


def _answer(visit: Visit) -> Answer:
    query = normalize_query(visit.query)
    by_price = query.get("sort") == "price"
    return Answer(query, visit.catalog.select(parse_duty(query), by_price=by_price))


def _answer_variables(visit: Visit) -> dict[str, Any]:
    answer = _answer(visit)
    selection = answer.selection
    style = page_style_for(selection.request)
    columns = compared_columns(visit.catalog, answer.query, selection)
    compared = [(each.configuration, each.usable_sm3h) for each in columns]
    names = {"answer": answer, "selection": selection, "style": style, "compared_columns": columns}
    names["compared_rows"] = compared_rows(compared, selection.request.book.labels, style)
    if not selection.count:
        return names | {"fixes": nearest(selection.rejected)}
    chosen, explanation = answer.chosen, explain(selection, answer.number)
    return names | {
        "shown": chosen.configuration,
        "drawings": drawings_of(chosen, style),
        "slots": choices_for(chosen),
        "checks": explanation.checks,
        "noise": explanation.noise,
    }


class Column(NamedTuple):
    """One compared configuration under the current duty, or the reason why it is not valid."""

    title: str
    configuration: Configuration | None
    refusal: str | None
    #: The URLs of the page without this column, and of the page that shows it alone.
    remove_url: str
    open_url: str
    usable_sm3h: float | None = None


def key_of(configuration: Configuration) -> str:
    """Return the key that names a configuration in a URL, such as aperval~dn:65~flange:pn16."""
    fitted = (
        f"{slot}:{name_key(value)}"
        for slot, value in configuration.choices.items()
        if value != "none" and slot not in configuration.at_default
    )
    return "~".join([configuration.family, *fitted])


def compared_columns(catalog: Catalog, query: Query, selection: Selection) -> list[Column]:
    """Return a column for each configuration that the query lists under `compare`."""
    keys = query.all("compare")[:_MAX_COMPARED]
    return [_column(catalog, query, selection, key) for key in keys]


def _column(catalog: Catalog, query: Query, selection: Selection, key: str) -> Column:
    family, *parts = key.split("~")
    choices = {slot: value for slot, _, value in (part.partition(":") for part in parts)}
    remove_url = query.dropping("compare", key).url("/")
    try:
        found = catalog.select(exact_duty(selection.request, family, choices))
    except InputError as error:
        return Column(family, None, str(duty_pages.unless_fatal(error)), remove_url, remove_url)
    request = found.request
    title = f"{request.families[0].name} {request.style.size(request.pins.get('dn', ''))}"
    pins = [f"{slot}={value}" for slot, value in request.pins.items() if slot in choices]
    open_url = query.without("pick", "with").setting(family=family).adding("with", *pins).url("/")
    if found.best:
        return Column(title, found.best, None, remove_url, open_url, usable_flow_sm3h(found))
    reason = style_for(request).phrase(found.rejected[0].first_reason.phrase)
    return Column(title, None, reason, remove_url, open_url)
