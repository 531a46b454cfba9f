"""What a new release's catalog makes of a user's own, and what the user's edits keep out."""

from typing import NamedTuple

from configurator.catalog.changes import merge
from configurator.catalog.contents import Contents
from configurator.errors import InputError
from configurator.rulebook.book import load_rulebook


class Intake(NamedTuple):
    """The catalog after an upgrade, and the conflicts, in each of which the user's side stays."""

    contents: Contents
    conflicts: list[str]
    is_applied: bool = True


def take_in(before: Contents, release: Contents, own: Contents) -> Intake:
    merged, conflicts = merge(before, release, own)
    try:
        if merged != own:
            load_rulebook(merged)
    except InputError as error:
        if own == before:
            raise
        problem = f"The new catalog is not applied, as with your edits it would not load: {error}"
        return Intake(
            own, [*conflicts, f"{problem} Mend that, then upgrade again."], is_applied=False
        )
    return Intake(merged, conflicts)
