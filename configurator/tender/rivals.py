"""Columns that claim to give the same thing."""

from collections.abc import Iterator, Sequence

from configurator.duty.names import name_key
from configurator.tender.columns import TenderColumn


def rivals(columns: Sequence[TenderColumn]) -> Iterator[tuple[TenderColumn, TenderColumn]]:
    """Each column that gives what an earlier one gives already, after that earlier one."""
    earlier: dict[str, dict[tuple[str, str], TenderColumn]] = {}
    for column in columns:
        meaning = column.meaning
        if not meaning or meaning.end == "unit":
            continue
        seen = earlier.setdefault(meaning.target, {})
        place = name_key(meaning.case), meaning.end
        for other_place, other in seen.items():
            if not meaning.kind or _overlap(place, other_place):
                yield other, column
                break
        seen.setdefault(place, column)


def _overlap(first: tuple[str, str], second: tuple[str, str]) -> bool:
    """Whether two pairs of case and end claim the same value. Normal values are only checked."""
    (case, end), (other_case, other_end) = first, second
    if case != other_case:
        return False
    return not end or not other_end or end == other_end != "normal"


def settled(columns: list[TenderColumn]) -> list[TenderColumn]:
    """Where two columns claim the same thing, the user's choice wins. One tag is enough."""
    dropped: dict[int, bool] = {}
    for first, second in rivals(columns):
        assert first.meaning
        if first.chosen != second.chosen:
            loser = second if first.chosen else first
            # To lose one end of a range must be the user's own word.
            dropped[loser.position] = not (loser.meaning and loser.meaning.end) or (
                first.meaning.end == (second.meaning and second.meaning.end)
            )
        elif first.meaning.target == "tag":
            is_better = name_key(second.heading) == "tag" or name_key(first.heading) == "mark"
            dropped[first.position if is_better else second.position] = True
    return [
        c._replace(meaning=None, chosen=dropped[c.position]) if c.position in dropped else c
        for c in columns
    ]
