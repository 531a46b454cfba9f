"""A family under a duty that takes none of the house's defaults."""

from collections.abc import Mapping

from configurator.duty.typed import Duty, changed
from configurator.rulebook.book import Rulebook
from configurator.rulebook.model import Family
from configurator.selection.problem import Problem
from configurator.selection.request import make_request


def problem_for(book: Rulebook, family: Family, typed: Mapping[str, str]) -> Problem:
    duty = changed(Duty(families=[family.code]), typed)
    return Problem(make_request(book, duty, with_house=False), family)
