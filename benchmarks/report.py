"""Measurements as the rows of a Markdown table. A ratio that misses its target is in bold."""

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


def marked(text: str, met: bool) -> str:
    return text if met else f"**{text}**"


def at_least(ratio: float, target: float) -> list[str]:
    """The cells of a ratio and its target, where more is better."""
    return [marked(f"{ratio:.1f} ×", ratio >= target), f"{target:g} ×"]


def at_most(ratio: float, target: float) -> list[str]:
    """The cells of a ratio and its target, where less is better. Small ones are fractions."""
    shown = f"1/{1 / ratio:.0f}" if target < 1 and ratio < 0.5 else f"{ratio:.2f} ×"
    return [
        marked(shown, ratio <= target),
        f"1/{1 / target:.0f}" if target < 1 else f"{target:g} ×",
    ]
