"""A problem's figures on a terminal."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import islice
from typing import Any

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from wardplan.core.base import Values
from wardplan.core.places import show_value
from wardplan.models.calendar import Day
from wardplan.models.figures import COLOURS, Cell, Gantt, Grid, Profile, Table
from wardplan.models.problem import Problem
from wardplan.propagators.checker import check
from wardplan.reports.page.geometry import clock, heading
from wardplan.reports.terminal import plain, print_table, say

_STYLES = dict(zip(COLOURS, ("cyan", "yellow", "magenta", "green", "blue", "red"), strict=False))
# Colouring cell by cell takes seconds on a larger grid.
_MOST_COLOURED = 10_000
_WEEK = 7


def print_schedule(console: Console, problem: Problem[Any], values: Values) -> None:
    """The problem's overview, or else its first figure."""
    figures = list(problem.overview(values))
    for figure in figures or islice(problem.figures(values, check(problem.model, values)), 1):
        if isinstance(figure, Grid):
            _print_grid(console, figure)
        elif isinstance(figure, Profile):
            peak = max((load for _, load in figure.steps), default=0)
            say(console, f"{figure.title}: at most {peak} of {figure.capacity}\n")
        elif figure.lanes if isinstance(figure, Gantt) else figure.rows:
            say(console, figure.title, "bold")
            (_print_gantt if isinstance(figure, Gantt) else _print_table)(console, figure)  # type: ignore[arg-type]
            console.print()


def _print_table(console: Console, table: Table) -> None:
    numbers = [i for i, value in enumerate(table.rows[0]) if isinstance(value, int | float)]
    rows = (["" if value is None else value for value in row] for row in table.rows)
    print_table(console, table.header, rows, right=numbers)


def _print_gantt(console: Console, gantt: Gantt) -> None:
    for head, bars in gantt.lanes:
        lines = [str(head.text)]
        for bar in sorted(bars, key=lambda bar: bar.start):
            start = show_value(gantt.timeline.label(bar.start)) if gantt.timeline else bar.start
            what = ": ".join(filter(None, [str(bar.cell.text), bar.detail]))
            lines.append(f"  {start} to {clock(gantt, bar.end)}  {what}")
        say(console, "\n".join(lines))


def _print_grid(console: Console, grid: Grid) -> None:
    """In as many blocks of whole weeks as the terminal needs."""
    columns, headings = grid.columns, list(map(heading, grid.columns))
    rows = [("", [Cell(x.above) for x in headings])] * any(x.above for x in headings)
    rows += [("", [Cell(x.label) for x in headings])]
    rows += [
        (f"{x.head.text} {x.name}".strip(), list(x.cells)) for x in (*grid.lines, *grid.footers)
    ]
    margin = max(cell_len(name) for name, _ in rows) + 1
    width = max(map(cell_len, {str(cell.text) for _, cells in rows for cell in cells})) + 1
    size = max(1, (console.width - margin) // (_WEEK * width + 1)) * _WEEK
    blocks = math.ceil(len(columns) / size)
    size = _WEEK * math.ceil(len(columns) / (_WEEK * blocks))
    coloured = console.is_terminal and len(rows) * len(columns) <= _MOST_COLOURED
    for first in range(0, len(columns), size):
        part = columns[first : first + size]
        period = f": {part[0]} to {part[-1]}" * isinstance(part[0], Day)
        say(console, grid.title + period, "bold")
        for name, cells in rows:
            line = _line(set_cell_size(name, margin), cells[first : first + size], width, coloured)
            console.print(line, soft_wrap=True)
        console.print()


def _line(name: str, cells: Sequence[Cell], width: int, coloured: bool) -> Text:
    texts = ("." if cell.text == "" else str(cell.text) for cell in cells)
    padded = [" " * (i % _WEEK == 0) + set_cell_size(x, width) for i, x in enumerate(texts)]
    if not coloured:
        return plain((name + "".join(padded)).rstrip())
    styles = (_STYLES.get(cell.colour, "") for cell in cells)
    return Text.assemble(plain(name), *map(plain, padded, styles))
