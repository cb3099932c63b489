"""What figures are made of. A `place` ties a cell or a bar to the violations and changes there."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from types import MappingProxyType
from typing import Any, NamedTuple

from wardplan.core.places import Where
from wardplan.models.calendar import Day
from wardplan.models.timeline import Timeline

__all__ = [
    "COLOURS",
    "Bar",
    "Cell",
    "Figure",
    "Gantt",
    "Grid",
    "Line",
    "Profile",
    "Table",
    "lanes",
    "palette",
    "spread",
]

COLOURS = "#9fd3f2", "#f5cf7a", "#c9b3dd", "#8fd6bf", "#f7f1a0", "#f0b394", "#b9c4cf", "#e8c0d6"
"""Tints of the palette of Okabe and Ito, which people with colour blindness can tell apart.

A figure should say nothing by colour alone.
"""


class Cell(NamedTuple):
    """A piece of text in a figure: a cell of a grid, a heading, or a bar's label.

    Attributes:
        text: What it shows.
        colour: Its background, such as one of `COLOURS`.
        place: Ties it to the violations and changes at that place, which the report marks on it. A
            key whose value is None matches only those that do not name that key.
    """

    text: str | float
    colour: str = ""
    place: Where = MappingProxyType({})


@dataclass(frozen=True)
class Line:
    """One line of a `Grid`.

    Attributes:
        head: The heading at its left, such as a person's id.
        name: Text to show beside the heading, such as the person's name.
        cells: A cell for each column.
        totals: A value for each of the grid's `totals`.
    """

    head: Cell
    name: str
    cells: Sequence[Cell]
    totals: Sequence[float | str] = ()


@dataclass(frozen=True)
class Grid:
    """A figure of lines by columns, such as a roster of people by days.

    Attributes:
        title: The figure's heading.
        across: What a line stands for, such as "Person".
        columns: Days, or any labels.
        lines: The lines.
        totals: The headings of the columns of totals at the right.
        footers: Lines of totals at the bottom.
        legend: The colour of each thing that has one, by name.
    """

    title: str
    across: str
    columns: Sequence[Day | str]
    lines: Sequence[Line]
    totals: Sequence[str] = ()
    footers: Sequence[Line] = ()
    legend: Mapping[str, str] = field(default_factory=dict)


class Bar(NamedTuple):
    """One bar of a `Gantt` chart.

    Attributes:
        start: When it starts.
        end: When it ends.
        cell: Its label, colour and place.
        detail: More to say about it than fits on the bar.
    """

    start: int
    end: int
    cell: Cell
    detail: str = ""


@dataclass(frozen=True)
class Gantt:
    """A Gantt chart: bars over time, in a lane for each room, person or the like.

    Attributes:
        title: The figure's heading.
        timeline: The timeline whose minutes the bars count, or None for plain numbers.
        lanes: Each lane's heading and bars; see the function `lanes`.
        legend: The colour of each thing that has one, by name.

    Example:
        ```python
        bars = [("Chair 1", Bar(540, 600, Cell("P1", place={"patient": "P1"})))]
        Gantt("Chairs", timeline, lanes("chair", ["Chair 1", "Chair 2"], bars))
        ```
    """

    title: str
    timeline: Timeline | None
    lanes: Sequence[tuple[Cell, Sequence[Bar]]]
    legend: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    """A figure that is a plain table.

    Attributes:
        title: The figure's heading.
        header: The columns' headings.
        rows: The rows, each with a value for each column.
        places: If given, each row's place, which ties it to the violations and changes there.
    """

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    places: Sequence[Where] = ()


@dataclass(frozen=True)
class Profile:
    """A figure of the load on a resource over time.

    Attributes:
        title: The figure's heading.
        steps: Pairs of a moment and the load from then on.
        capacity: The most that the resource can take.
    """

    title: str
    steps: Sequence[tuple[int, int]]
    capacity: int


Figure = Grid | Gantt | Profile | Table
"""Anything that `Problem.figures` may give."""


def palette(names: Iterable[str]) -> dict[str, str]:
    """A colour for each of the `names`, as a legend takes them. Colours repeat after eight."""
    return {name: COLOURS[i % len(COLOURS)] for i, name in enumerate(dict.fromkeys(names))}


def lanes(
    key: str, names: Iterable[str], bars: Iterable[tuple[Any, Bar]]
) -> list[tuple[Cell, list[Bar]]]:
    """Sort bars into the lanes of a `Gantt` chart. A lane with no bar is left out.

    Args:
        key: The key by which a place names a lane, such as "room".
        names: The lanes' names, in order.
        bars: Pairs of a lane's name and a bar. A bar whose lane is None is dropped.
    """
    found: dict[str, list[Bar]] = {name: [] for name in names}
    for name, bar in bars:
        if name is not None:
            found.setdefault(name, []).append(bar)
    return [(Cell(name, place={key: name}), own) for name, own in found.items() if own]


def spread(title: str, measures: Mapping[str, Sequence[float]]) -> Table:
    """A table of how evenly things are shared: each measure's least, mean, most and range.

    Args:
        title: The table's heading.
        measures: By the name of each measure, such as "Nights", everyone's value of it.
    """
    rows = [
        [name, min(x), round(fmean(x), 1), max(x), round(max(x) - min(x), 2)]
        for name, x in measures.items()
        if x
    ]
    return Table(title, ["Measure", "Least", "Mean", "Most", "Range"], rows)
