"""Measurements as the rows of a Markdown table. Each ratio is of our time to another."""

from collections.abc import Iterable, Iterator, Sequence


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """The table's lines, each as soon as its row is measured, with an empty line on both sides."""
    yield ""
    yield f"| {' | '.join(headings)} |"
    yield "|" + "---|" * len(headings)
    yield from (f"| {' | '.join(cells)} |" for cells in rows)
    yield ""


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:.1f} ms" if seconds < 0.1 else f"{seconds * 1000:.0f} ms"


def ratio(ours: float, other: float) -> str:
    """Our figure as a multiple of another, so that less is better."""
    return f"{float(f'{ours / other:.2g}'):g} ×"
