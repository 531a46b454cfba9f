"""The proof that a family and each of its parts can be chosen: a duty for which it is valid."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain, islice

from configurator.catalog.extras import extras_of
from configurator.catalog.open_tables import open_rows
from configurator.check.answers import duty_of
from configurator.check.duties import Duties, Typed
from configurator.check.problems import problem_for
from configurator.check.remarks import Remark
from configurator.errors import InputError
from configurator.explain.reasons import first_reason
from configurator.physics.sizing import BY_TABLE
from configurator.rulebook.book import Rulebook
from configurator.rulebook.line_tables import held_by
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import NONE, Part
from configurator.selection.part_codes import whatever_the_duty
from configurator.selection.plan import plan_for
from configurator.selection.problem import Problem
from configurator.solver import solve

_MOST_DUTIES = 150
_MOST_ASKED_WHY = 12
#: The slots whose values are no rows of the family's own, but which its bodies fill.
_OF_BODIES = ("flange", "material", "outlet_dn")
_SPRING_TABLES = ("springs", "head_springs")

#: A part whatever its slot: a pilot that serves as the main one need not serve a monitor too.
Identity = tuple[str, str]


class Prover:
    """Tries duties on one family, and remembers all that each of them shows."""

    def __init__(self, book: Rulebook, family: Family) -> None:
        self._book, self._family = book, family
        self._duties = Duties(family, book.contents)
        self._tried: dict[tuple[tuple[str, str], ...], bool] = {}
        self.chosen: set[Identity] = set()
        #: The first duty for which the family is valid, and its problem.
        self.witness: tuple[Typed, Problem] | None = None

    def remarks(self) -> Iterator[Remark]:
        """What no duty chooses, each with the reason."""
        family = self._family
        if not self._search({}):
            message = f"No duty was found for which {family.code} is valid. {self._why({})}"
            yield Remark("never-chosen", message, {"family": family.code})
            return
        domains, constraints = whatever_the_duty(family)
        buildable = solve(domains, constraints, plan_for(family).layout()).valid_values()
        for places in self.own_parts().values():
            possible = [each for each in places if each[1] in buildable[each[0]]]
            if not any(self._search({slot: part}) for slot, part in possible):
                yield self._never_chosen(*(possible or places)[0])

    def own_parts(self) -> dict[Identity, list[tuple[str, Part]]]:
        """Each of the family's own parts, with the slots that offer it."""
        parts: dict[Identity, list[tuple[str, Part]]] = {}
        for name, slot in self._family.slots.items():
            for part in slot.options:
                if self._is_own(name, part):
                    parts.setdefault(_identity(name, part), []).append((name, part))
        return parts

    def _is_own(self, slot: str, part: Part) -> bool:
        contents, code = self._book.contents, self._family.code
        if part is NONE or "family" in part.row:
            return part.row.get("family") == code
        if slot.endswith("spring"):
            return any(contents.where(t, family=code, code=part.choice) for t in _SPRING_TABLES)
        return slot in _OF_BODIES

    def _search(self, chosen: Mapping[str, Part]) -> bool:
        def is_shown() -> bool:
            wanted = {_identity(slot, part) for slot, part in chosen.items()}
            return self.witness is not None and wanted <= self.chosen

        if not is_shown():
            for typed in self._candidates(chosen):
                self._try(typed)
                if is_shown():
                    break
        return is_shown()

    def _candidates(self, chosen: Mapping[str, Part]) -> Iterator[Typed]:
        """Ours first, then the known answers, which can show what only an unusual duty gets."""
        answers = open_rows(self._book.contents, self._family.code, "known_answers")
        known = (duty_of(self._family, extras_of(row)) for row in answers)
        return chain(islice(self._duties.suiting(chosen), _MOST_DUTIES), known)

    def _try(self, typed: Typed) -> None:
        if (key := tuple(typed.items())) in self._tried:
            return
        self._tried[key] = False
        with suppress(InputError):  # such as a duty whose set points are out of order
            problem = problem_for(self._book, self._family, typed)
            problem.domains = {name: slot.options for name, slot in self._family.slots.items()}
            if (solutions := problem.solve()).count:
                self._tried[key] = True
                self.witness = self.witness or (typed, problem)
                for slot, parts in solutions.valid_values().items():
                    self.chosen.update(_identity(slot, part) for part in parts)

    def _why(self, chosen: Mapping[str, Part]) -> str:
        """The most frequent reason, among the duties that the family can serve if there are any."""
        duties = list(self._candidates(chosen))
        served = [typed for typed in duties if self._tried.get(tuple(typed.items()))]
        pins = {slot: part.choice for slot, part in chosen.items()}
        reasons = []
        for typed in (served or duties)[:_MOST_ASKED_WHY]:
            with suppress(InputError):
                problem = problem_for(self._book, self._family, typed).pinned(pins)
                if not problem.can_meet():
                    reasons.append(first_reason(problem))
        rules = Counter(reason.rule for reason in reasons)
        return max(reasons, key=lambda reason: rules[reason.rule]).message if reasons else ""

    def _never_chosen(self, slot: str, part: Part) -> Remark:
        code, contents = self._family.code, self._book.contents
        springs = (contents.where(t, family=code, code=part.choice) for t in _SPRING_TABLES)
        about = part.row if "family" in part.row else next(chain(*springs), {"family": code})
        message = f"{code} can never have {slot} {part.choice}. {self._why({slot: part})}".strip()
        capacities = open_rows(contents, code, "capacities")
        for row in (row for row in capacities if "flow_sm3h" not in extras_of(row)):
            if held_by(row, self._family.slots) == ((slot, part),):
                return Remark("never-chosen", message, about, known="not published")
        if self._family.part.row["formula"] == BY_TABLE:
            message += f" If it has no capacities, say so by a row with just its {slot}."
        return Remark("never-chosen", message, about)


def _identity(slot: str, part: Part) -> Identity:
    if "family" in part.row:
        return "", part.label
    return "spring" if slot.endswith("spring") else slot, part.choice
