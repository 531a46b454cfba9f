"""The answer to one row of a tender."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from configurator.explain.difference import Fix
from configurator.selection.configuration import Configuration
from configurator.sheets.grid import Cell

Status = Literal["ok", "no-match", "error"]


@dataclass(frozen=True, kw_only=True)
class RowResult:
    """A row's best configuration or its station, or why it has none."""

    row: int
    tag: str | None
    #: The row's own cells, to stand beside its results.
    cells: list[Cell]
    #: Its number in the first tender, where this one is the results of an earlier run.
    source: str
    #: How many of this station are wanted.
    quantity: int = 1
    #: What of the row was left out, or was used though it is not seen.
    notices: tuple[str, ...] = ()
    status: Status = "error"
    message: str | None = None
    #: The duty as it was understood, under the keys of the JSON output.
    duty: dict[str, Any] | None = None
    count: int = 0
    best: Configuration | None = None
    #: Where a station was asked for: its JSON, and the station as one item if one is possible.
    station: dict[str, Any] | None = None
    whole_station: Configuration | None = None
    fix: Fix | None = None
    #: The family that the fix makes valid.
    fix_family: str | None = None
    #: These two only where the row was saved, or got a datasheet.
    revision: int | None = None
    datasheet: Path | None = None

    @property
    def answer(self) -> Configuration | None:
        """What to quote: the best configuration, or the station as one item."""
        return self.best or self.whole_station

    @property
    def conditions(self) -> tuple[str, ...]:
        """What must be true for the answer to be valid, such as a heater."""
        return self.answer.conditions if self.answer else ()

    def to_json(self) -> dict[str, Any]:
        kept = {"revision": self.revision, "datasheet": self.datasheet and str(self.datasheet)}
        return {
            "row": self.row,
            "tag": self.tag,
            "status": self.status,
            "message": self.message,
            "duty": self.duty,
            "count": self.count,
            "best": self.best and self.best.to_json(),
            "fix": self.fix and self.fix.to_json() | {"family": self.fix_family},
            "station": self.station,
            "quantity": self.quantity,
            "notices": list(self.notices),
        } | {key: value for key, value in kept.items() if value}
