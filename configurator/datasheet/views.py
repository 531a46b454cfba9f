"""The documents that a snapshot gives, each as a template with what it sees."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from configurator.datasheet import drawings
from configurator.datasheet.wording import Wording
from configurator.snapshot.model import Snapshot

#: A capacity that a rule lowers by less than this share is still the capacity.
_SAME_FLOW = 0.001
_ASSUMPTIONS_ON_FLOW = ("assumed-factor", "assumed-temperature", "assumed-loss")


class View(NamedTuple):
    """One document: a template, and the plain data that it sees under the data's own keys."""

    template: str
    data: Mapping[str, Any]
    #: Language, then English text, then its translation.
    translations: Mapping[str, Mapping[str, str]]
    #: Further names for the template, which may depend on the language and the units.
    more: Callable[[Wording], Mapping[str, Any]] = lambda wording: {}


def views_of(snapshot: Snapshot, notes: bool) -> list[View]:
    """The datasheet, and then the page of our own notes if that is asked for."""
    data = snapshot.stored()
    names = partial(_datasheet_names, snapshot, data)
    templates = ["datasheet.html", "notes.html"] if notes else ["datasheet.html"]
    return [View(template, data, snapshot.translations, names) for template in templates]


def _datasheet_names(
    snapshot: Snapshot, data: Mapping[str, Any], wording: Wording
) -> dict[str, Any]:
    noted = {finding["rule"] for finding in data["sheet"]["findings"]}
    doubtful_cg = "cg" in data["sheet"]["bodies"][-1]["suspect"]
    return {
        "conditions": snapshot.condition_phrases,
        "other_warnings": snapshot.warning_phrases,
        "noted": noted,
        "flow_is_assumed": doubtful_cg or not noted.isdisjoint(_ASSUMPTIONS_ON_FLOW),
        "lower_flow": _lower_flow(data),
        "chart": drawings.capacity_chart(data, wording.style),
        "ladder": drawings.ladder(data, wording.style),
    }


def _lower_flow(data: Mapping[str, Any]) -> Mapping[str, Any] | None:
    """The flow's limit, where another rule allows less than the capacity."""
    limit = (data["sheet"]["limits"] or {}).get("flow_max_sm3h")
    capacity = data["configuration"]["capacity_sm3h"]
    return limit if limit and capacity and limit["value"] < capacity * (1 - _SAME_FLOW) else None
