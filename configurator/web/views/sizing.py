"""The sizing page: a duty, its recommendation, the alternatives and the refusals."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from configurator.api import Chosen, Configuration, Fix, InputError, Selection
from configurator.api.answers import explain
from configurator.api.choices import SlotChoices, choices_for
from configurator.api.documents import drawings_of
from configurator.display.duty import style_for
from configurator.display.figures import nearest
from configurator.web.duty_form import (
    DUTY_NAMES,
    DutyForm,
    duty_in,
    pinning,
    query_of,
    tidied,
    unread_names,
)
from configurator.web.query import Query
from configurator.web.replies import Reply, document
from configurator.web.views import comparison, saving
from configurator.web.visit import Visit


class Example(NamedTuple):
    title: str
    query: Query


EXAMPLES = (
    Example(
        "A district station, with a monitor",
        Query.parse("inlet=2..5bar&outlet=300mbar&flow=1500Sm3/h&with=monitor=any"),
    ),
    Example("A boiler house, in kW", Query.parse("inlet=1.5..4bar&outlet=22mbar&flow=2400kW")),
    Example("A US duty", Query.parse("inlet=60..125psi&outlet=15psi&flow=100000SCFH")),
    Example("A relief valve", Query.parse("device=relief&relief_set=5bar&flow=1500Sm3/h")),
)


@dataclass(frozen=True)
class Answer:
    """A selection as the page shows it, with the address to which each of its links leads."""

    query: Query
    selection: Selection

    @cached_property
    def number(self) -> int:
        """Which of the shortlist is shown. Where the list has since shrunk, the best."""
        wanted = self.query.number("pick") or 1
        return wanted if wanted <= len(self.selection.shortlist) else 1

    @cached_property
    def chosen(self) -> Chosen:
        return self.selection.pick(self.number)

    def showing(self, number: int) -> str:
        return self.query.setting(pick=number if number > 1 else None).url("/")

    def choosing(self, slot: SlotChoices, value: str | None) -> str:
        """The same product with another part, or with None our own choice of it."""
        shown = self.chosen.configuration
        query = self.query.without("pick", "why")
        if value is not None:
            query = query.setting(family=shown.family)
        if self.number > 1:  # or the alternative would turn back into its family's best
            query = pinning(query, "dn", shown.choices["dn"])
        return pinning(query, slot.name, value).url("/")

    def fixing(self, fix: Fix) -> str:
        rest = self.query.without(*DUTY_NAMES, "pick", "why")
        return tidied(query_of(fix.duty) + rest).url("/")

    def comparing(self, other: Configuration) -> str | None:
        """The page with one more configuration side by side; None where there is no room."""
        listed = self.query.all("compare") or [comparison.key_of(self.chosen.configuration)]
        keys = dict.fromkeys([*listed, comparison.key_of(other)])
        if len(keys) > comparison.MOST:
            return None
        return self.query.adding("compare", *keys).url("/") + "#compare"

    def is_compared(self, configuration: Configuration) -> bool:
        return comparison.key_of(configuration) in self.query.all("compare")


def page(visit: Visit, save_form: saving.SaveForm | None = None) -> Reply:
    query = tidied(visit.query)
    form = DutyForm(query, visit.catalog.vocabulary())
    names: dict[str, Any] = {"answer": None}
    try:
        names = _answer_names(visit, _answer(visit, query))
    except InputError as error:
        form = replace(form, error=saving.unless_fatal(error))
    save_form = save_form or saving.SaveForm(query)
    return visit.page(
        "sizing.html",
        save_form.status,
        query=query,
        form=form,
        save_form=save_form,
        examples=EXAMPLES,
        unread=unread_names(query, "pick", "why", "compare", "sort"),
        duty_query=query.only(*DUTY_NAMES),
        own_query=query.only(*DUTY_NAMES, "pick", "sort"),
        **names,
    )


def datasheet(visit: Visit) -> Reply:
    chosen = _answer(visit, tidied(visit.query)).chosen
    presentation = visit.presentation(us=style_for(chosen.request).us)
    format = visit.query.get("format") or "html"
    made = visit.catalog.datasheet(chosen, format=format, presentation=presentation)
    return document(made.content, made.format, f"{chosen.configuration.name}-datasheet")


def save(visit: Visit, posted: Query) -> Reply:
    try:
        chosen = _answer(visit, tidied(visit.query)).chosen
        return saving.save(visit, posted, chosen, chosen.configuration.code)
    except InputError as error:
        return page(visit, saving.SaveForm(posted, saving.unless_fatal(error)))


def _answer(visit: Visit, query: Query) -> Answer:
    by_price = query.get("sort") == "price"
    return Answer(query, visit.catalog.select(duty_in(query), by_price=by_price))


def _answer_names(visit: Visit, answer: Answer) -> dict[str, Any]:
    selection = answer.selection
    style = style_for(selection.request)
    names: dict[str, Any] = {
        "answer": answer,
        "selection": selection,
        "style": style,
        "compared": comparison.compared(visit.catalog, answer.query, selection),
    }
    if not selection.count:
        return names | {"fixes": nearest(selection.rejected)}
    chosen, explanation = answer.chosen, explain(selection, answer.number)
    return names | {
        "shown": chosen.configuration,
        "drawings": drawings_of(chosen, style.us),
        "slots": choices_for(chosen),
        "checks": explanation.checks,
        "noise": explanation.noise,
    }
