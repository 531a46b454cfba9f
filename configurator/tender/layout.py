"""The columns that results add to a tender's own."""

from collections.abc import Sequence

from configurator.sheets.writing import Heading

ADDED = (
    Heading("Conditions", 40),
    Heading("Status", 10),
    Heading("Source row", 8),
    Heading("Duty as understood", 42),
    Heading("Best family", 18),
    Heading("Best DN", 6),
    Heading("Best flange", 10),
    Heading("Best configuration", 52),
    Heading("Capacity [Sm3/h]", 11, "0"),
    Heading("Load [%]", 8, "0.0"),
    Heading("Weight [kg]", 9),
    Heading("Weight complete", 10),
    Heading("Price", 12, "#,##0.00"),
    Heading("Currency", 9),
    Heading("Valid configurations", 14),
    Heading("Warnings", 60),
    Heading("Reason", 50),
    Heading("Nearest fix", 40),
    Heading("Quantity as read", 10),
    Heading("Notices", 50),
)
#: These follow where whole stations are designed.
FOR_STATIONS = (
    Heading("Lines as designed", 10),
    Heading("Stages as designed", 10),
    Heading("Heater [kW]", 10, "0.0"),
    Heading("Inlet pipe DN", 8),
    Heading("Outlet pipe DN", 8),
)
#: The first heading, for a tender that has a column of that name itself.
OTHER_FIRST = "Valid only if"
#: Every release's results have these side by side.
_SIGNATURE = ("Status", "Source row", "Duty as understood")


def earlier_results(header: Sequence[str]) -> set[int]:
    """The positions of the columns that an earlier run added, of this release or an older one."""
    starts = (n for n in range(len(header)) if tuple(header[n : n + 3]) == _SIGNATURE)
    if (start := next(starts, None)) is None:
        return set()
    firsts = (ADDED[0].title, OTHER_FIRST)
    titles = {OTHER_FIRST, *(heading.title for heading in (*ADDED, *FOR_STATIONS))}
    # Release 1.0.0 added neither Conditions nor Notices, so there the first is the user's own.
    if start and header[start - 1] in firsts and ADDED[-1].title in header[start:]:
        start -= 1
    return {n for n in range(start, len(header)) if header[n] in titles}


def source_position(header: Sequence[str]) -> int | None:
    """The position of an earlier run's `Source row`, if there is one."""
    return next((n for n in earlier_results(header) if header[n] == _SIGNATURE[1]), None)
