"""A datasheet's drawings, each alone, for a page to show."""

from configurator.api.saved import Answer, snapshot_of
from configurator.datasheet.html import Renderer
from configurator.datasheet.presentation import Presentation
from configurator.datasheet.station import station_view
from configurator.datasheet.views import views_of
from configurator.station.snapshot import StationSnapshot

#: Each drawing, and what its template needs in order to draw anything.
_DRAWINGS = {"capacity": "chart", "ladder": "ladder"}


def drawings_of(answer: Answer, us: bool) -> dict[str, str]:
    """SVG by name: a `station`'s diagram, or the `capacity` curve and the set-point `ladder`."""
    renderer, saved = Renderer(Presentation(units="us" if us else "metric")), snapshot_of(answer)
    if isinstance(saved, StationSnapshot):
        return {"station": renderer.html(station_view(saved, "station/diagram.svg"))}
    view = views_of(saved, notes=False)[0]
    names = view.more(renderer.wording(view))
    return {
        name: renderer.html(view._replace(template=f"drawings/{name}.svg", more=lambda _: names))
        for name, needed in _DRAWINGS.items()
        if names[needed]
    }


def check_presentation(presentation: Presentation) -> None:
    """Refuse a logo or a folder of templates that cannot be used."""
    Renderer(presentation)
