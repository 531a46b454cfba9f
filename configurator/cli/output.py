"""Saves an answer and writes its datasheet, for `--save` and `--datasheet`."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from configurator.api import Catalog, Presentation
from configurator.cli.arguments import Destination
from configurator.cli.terminal import notify

if TYPE_CHECKING:
    from configurator.api.saved import Answer, Saved


@contextmanager
def delivered(
    catalog: Catalog, answer: "Answer | None", destination: Destination, presentation: Presentation
) -> Iterator[None]:
    """Save and write before the answer is printed, so that neither waits for its reader.

    What was done is reported after the answer, where it is seen.
    """
    tag, project, quantity, datasheet = destination
    done = []
    try:
        if answer and tag is not None:
            answer = catalog.save(answer, tag, project=project, quantity=quantity)
            done.append(saved_notice(catalog, answer))
        if answer and datasheet:
            catalog.datasheet(answer, datasheet, project=project, presentation=presentation)
            done.append(f"Wrote {datasheet}.")
        yield
    finally:
        notify(*done)


def saved_notice(catalog: Catalog, saved: "Saved") -> str:
    """Return the message that an answer was saved, compared with the revision before."""
    from configurator.display.saved import saved_text

    revisions = catalog.saved.list(project=saved.project or "", tag=saved.tag, every=True).saved
    return saved_text(saved, revisions[-2] if revisions[1:] else None)
