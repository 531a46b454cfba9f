"""The pages of the catalog."""

from configurator.api import InputError, NotFoundError
from configurator.display.catalog import family_limits, family_overview, family_tables
from configurator.web.replies import Reply
from configurator.web.templating import Visit
from configurator.web.views.duty_pages import unless_fatal


def listing(visit: Visit) -> Reply:
    """Show the list of all product families."""
    families = list(family_overview(visit.catalog.parts.list()))
    return visit.page("catalog.html", families=families)


def family(visit: Visit, code: str) -> Reply:
    """Show the limits and tables of one product family."""
    try:
        facts = visit.catalog.parts.show(code)
    except InputError as error:
        raise NotFoundError(str(unless_fatal(error))) from None
    return visit.page(
        "family.html", family=facts.family, stated=family_limits(facts), tables=family_tables(facts)
    )
