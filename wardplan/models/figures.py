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

# Tints of the palette of Okabe and Ito, which people with colour blindness can tell apart. Nothing
# is said by colour alone.
COLOURS = "#9fd3f2", "#f5cf7a", "#c9b3dd", "#8fd6bf", "#f7f1a0", "#f0b394", "#b9c4cf", "#e8c0d6"


class Cell(NamedTuple):
    """In `place`, None says that a violation here must not name that key."""

    text: str | float
    colour: str = ""
    place: Where = MappingProxyType({})


@dataclass(frozen=True)
class Line:
    head: Cell
    name: str
    cells: Sequence[Cell]
    totals: Sequence[float | str] = ()


@dataclass(frozen=True)
class Grid:
    """Lines by columns, which are days or any labels. `across` says what a line is, and `footers`
    are lines of totals."""

    title: str
    across: str
    columns: Sequence[Day | str]
    lines: Sequence[Line]
    totals: Sequence[str] = ()
    footers: Sequence[Line] = ()
    legend: Mapping[str, str] = field(default_factory=dict)


class Bar(NamedTuple):
    start: int
    end: int
    cell: Cell
    detail: str = ""


@dataclass(frozen=True)
class Gantt:
    """Times are minutes of the `timeline`, or with None plain numbers."""

    title: str
    timeline: Timeline | None
    lanes: Sequence[tuple[Cell, Sequence[Bar]]]
    legend: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    places: Sequence[Where] = ()


@dataclass(frozen=True)
class Profile:
    """The load on a resource over time. Each of the `steps` is a moment and the load from then."""

    title: str
    steps: Sequence[tuple[int, int]]
    capacity: int


Figure = Grid | Gantt | Profile | Table


def palette(names: Iterable[str]) -> dict[str, str]:
    return {name: COLOURS[i % len(COLOURS)] for i, name in enumerate(dict.fromkeys(names))}


def lanes(
    key: str, names: Iterable[str], bars: Iterable[tuple[Any, Bar]]
) -> list[tuple[Cell, list[Bar]]]:
    """A lane for each of the names that has a bar."""
    found: dict[str, list[Bar]] = {name: [] for name in names}
    for name, bar in bars:
        if name is not None:
            found.setdefault(name, []).append(bar)
    return [(Cell(name, place={key: name}), own) for name, own in found.items() if own]


def spread(title: str, measures: Mapping[str, Sequence[float]]) -> Table:
    """How evenly each measure is shared."""
    rows = [
        [name, min(x), round(fmean(x), 1), max(x), round(max(x) - min(x), 2)]
        for name, x in measures.items()
        if x
    ]
    return Table(title, ["Measure", "Least", "Mean", "Most", "Range"], rows)
