"""The snapshot of a chosen configuration."""

import json
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import TypeVar

from configurator.catalog.translations import LANGUAGES, translate
from configurator.selection.chosen import Chosen
from configurator.snapshot.model import Snapshot
from configurator.snapshot.sheet import sheet_of

T = TypeVar("T")


def take_snapshot(chosen: Chosen, tag: str | None = None, project: str | None = None) -> Snapshot:
    """The configuration as it stands now, with the translations of its texts."""
    request, contents = chosen.request, chosen.request.book.contents
    sheet = sheet_of(chosen)
    texts = sorted({*_texts(sheet), request.understood.service.gas_name})
    return Snapshot(
        tag=tag,
        project=project,
        saved_at=datetime.now(UTC).isoformat(timespec="seconds"),
        catalog_version=contents.version,
        typed=_as_stored(request.duty.stated()),
        duty=request.to_json(),
        configuration=chosen.configuration,
        sheet=_as_stored(sheet),
        translations={
            language: {t: other for t in texts if (other := translate(contents, t, language)) != t}
            for language in LANGUAGES
        },
    )


def _as_stored(data: T) -> T:
    """The data after JSON and back, so that a snapshot is the same before it is saved and after."""
    plain: T = json.loads(json.dumps(data))
    return plain


def _texts(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list | tuple):
        for member in data.values() if isinstance(data, dict) else data:
            yield from _texts(member)
