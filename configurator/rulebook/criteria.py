"""The ranking as rules/ranking.toml declares it."""

from collections.abc import Collection

from configurator.errors import InputError, quoted, suggestion
from configurator.rulebook.documents import Library, Shape, at, check_shape, texts
from configurator.rulebook.general import check_names
from configurator.rulebook.model import Criterion
from configurator.rulebook.syntax import parse

RANKING_FILE = "ranking.toml"
#: Stands in `warnings` for every warning that no criterion names and that is no condition.
OTHERS = "others"
MEASURES = ("devices", "unweighed", "metal", "bodies", "tight-ranges")
_SHAPE: Shape = {
    "because!": str,
    "value": str,
    "warnings": list,
    "by_how_far": bool,
    "measure": str,
    "room_percent": (float, int),
}


def read_criteria(library: Library, defined: Collection[str]) -> tuple[Criterion, ...]:
    """The criteria, the one that counts most first. `defined` are the names of all rule files."""
    data = library.toml(RANKING_FILE)
    with at(f"rules/{RANKING_FILE}"):
        listed = check_shape(data, {"criterion!": list})["criterion"]
    criteria = []
    for number, entry in enumerate(listed, 1):
        with at(place := f"rules/{RANKING_FILE}, criterion {number}"):
            warnings = tuple(texts(check_shape(entry, _SHAPE).get("warnings", []), "warnings"))
            criterion = Criterion(place, **entry | {"warnings": warnings})
            if not (criterion.value or warnings or criterion.measure):
                raise InputError("add `value`, `warnings` or `measure`.")
            if criterion.measure and criterion.measure not in MEASURES:
                hint = suggestion(criterion.measure, MEASURES)
                raise InputError(f"there is no measure {quoted(criterion.measure)}. {hint}")
            check_names(place, parse(criterion.value or "0").names, defined)
        criteria.append(criterion)
    return tuple(criteria)
