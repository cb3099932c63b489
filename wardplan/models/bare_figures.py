"""Figures that any Model has: its intervals, its resources' loads, and its arrays."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import accumulate, product

from wardplan.core.base import Node, Values
from wardplan.core.intervals import Cumulative, Interval, NoOverlap, Precedence
from wardplan.core.logic import Implies
from wardplan.core.model import Entry, Model
from wardplan.core.places import show_place, show_value
from wardplan.core.variables import Var, VarArray, variables_of
from wardplan.models.figures import (
    Bar,
    Cell,
    Figure,
    Gantt,
    Grid,
    Line,
    Profile,
    Table,
    lanes,
    palette,
)

# With more different values than colours, a legend or a grid is clearer without them.
_MOST_COLOURED = 8


def figures_of(model: Model, values: Values) -> Iterator[Figure]:
    """The Gantt charts first, then the loads, a grid for each array, and the other variables."""
    timed = [
        (entry, found) for entry in model.entries if (found := _timed(entry, values)) is not None
    ]
    used = (x for _, found in timed for x in found.children() if isinstance(x, Interval))
    spans = {x: span for x in (*model.intervals, *used) if (span := x.span(values))}
    # The last label of a place, such as the step of a treatment, gives the colour.
    colours = palette(_labels(_first(x))[-1] for x in spans)
    legend = colours if len(colours) <= _MOST_COLOURED else {}
    bars = {x: Bar(*span, _cell(_first(x), colours)) for x, span in spans.items()}
    if bars:
        # A task that has several views, as on each of its possible machines, is drawn once.
        tasks: dict[tuple[int, int], tuple[str, Bar]] = {}
        for interval, bar in bars.items():
            lane, var = _lane(interval), _first(interval)
            short = Bar(bar.start, bar.end, _cell(var, colours, lane))
            tasks.setdefault((id(var), bar.start), (lane, short))
        yield Gantt("Intervals", None, lanes("owner", (), tasks.values()), legend)
    titles = _titles([entry for entry, found in timed if not isinstance(found, Precedence)])
    turns = [
        (titles[entry], bars[interval])
        for entry, found in timed
        if isinstance(found, NoOverlap)
        for interval in found.intervals
        if interval in bars
    ]
    if turns:
        yield Gantt("By resource", None, lanes("resource", (), turns), legend)
    for entry, found in timed:
        if isinstance(found, Cumulative):
            yield Profile(titles[entry], _steps(found, values), found.capacity)
    arrays = [x for x in model.arrays if len(x) and x.variables[0].index not in model.helpers]
    yield from (_grid(array, values) for array in arrays)
    drawn = {var for node in (*arrays, *model.intervals) for var in variables_of(node)}
    if rest := [var for var in model.decisions if var not in drawn]:
        rows = [[repr(var), var.value(values)] for var in rest]
        yield Table("Variables", ["Variable", "Value"], rows, [var.where for var in rest])


def _timed(entry: Entry, values: Values) -> Node | None:
    constraint = entry.constraint
    while isinstance(constraint, Implies) and constraint.when.value(values):
        constraint = constraint.then
    return constraint if isinstance(constraint, NoOverlap | Cumulative | Precedence) else None


def _titles(entries: list[Entry]) -> dict[Entry, str]:
    """Each entry's rule and place, numbered where those are alike."""
    alike: dict[str, list[Entry]] = {}
    for entry in entries:
        alike.setdefault(", ".join(filter(None, [entry.rule, show_place(entry.where)])), []).append(
            entry
        )
    return {
        entry: f"{title} {number}" if len(group) > 1 else title
        for title, group in alike.items()
        for number, entry in enumerate(group, 1)
    }


def _first(interval: Interval) -> Var | None:
    return next(iter(variables_of(interval.start) or variables_of(interval)), None)


def _cell(var: Var | None, colours: dict[str, str], lane: str | None = None) -> Cell:
    """A bar's label, which does not repeat its `lane`."""
    labels = _labels(var)
    text = " ".join([label for label in labels if label != lane] or labels)
    return Cell(text, colours[labels[-1]], {} if var is None else var.where)


def _labels(var: Var | None) -> list[str]:
    if var is None:
        return ["fixed"]
    return list(map(show_value, var.where.values())) or [var.name.removesuffix(".start")]


def _lane(interval: Interval) -> str:
    var = _first(interval)
    return _labels(var)[0] if var is None or var.owner is None else show_value(var.owner)


def _steps(resource: Cumulative, values: Values) -> list[tuple[int, int]]:
    rises: dict[int, int] = {}
    for interval, demand in zip(resource.intervals, resource.demands, strict=True):
        for moment, sign in zip(interval.span(values) or (), (1, -1), strict=False):
            rises[moment] = rises.get(moment, 0) + sign * demand.value(values)
    moments = sorted(rises)
    return list(zip(moments, accumulate(map(rises.__getitem__, moments)), strict=True))


def _grid(array: VarArray, values: Values) -> Grid:
    """The last axis gives the columns, and all the others the lines."""
    *outer, (last, columns) = array.axes.items()
    found = sorted(set(values[array.indices].tolist()))
    colours = palette(map(str, found)) if len(found) <= _MOST_COLOURED else {}
    cells = [Cell(x := v.value(values), colours.get(str(x), "") * bool(x), v.where) for v in array]
    heads = [", ".join(map(show_value, x)) for x in product(*(labels for _, labels in outer))]
    width, name = len(columns), array.variables[0].name
    lines = [
        Line(Cell(head or name), "", cells[i * width : (i + 1) * width])
        for i, head in enumerate(heads)
    ]
    across = ", ".join(key for key, _ in outer) or last
    return Grid(name, across, list(map(show_value, columns)), lines)
