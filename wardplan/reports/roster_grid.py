"""A roster as a grid of people by days, in as many blocks as the terminal needs."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle

from rich.cells import cell_len, set_cell_size
from rich.console import Console
from rich.text import Text

from wardplan.core.base import Values
from wardplan.models.calendar import Day
from wardplan.models.roster import Roster
from wardplan.reports.terminal import plain, say

_COLOURS = ("cyan", "yellow", "magenta", "green", "blue", "red")
# Colouring cell by cell takes seconds on a larger grid.
_MOST_COLOURED = 10_000


def print_schedule(console: Console, roster: Roster, values: Values) -> None:
    tasks = _short_names([task.id for task in roster.tasks])
    cells = [
        "+".join(f"{shift}:{tasks[task]}" if task else shift for shift, task in duty) or "."
        for duty in roster.duties.all
    ]
    colour = dict(zip(roster.duties.shifts.by_id, cycle(_COLOURS)))
    styles = [colour[duty[0][0]] if duty else "dim" for duty in roster.duties.all]
    grid = values[roster.duty.indices].reshape(len(roster.people), -1).tolist()
    rows = [
        (f"{person.id} {person.name}".strip(), [cells[v] for v in row], [styles[v] for v in row])
        for person, row in zip(roster.people, grid, strict=True)
    ]
    for shift in roster.shifts:
        cover = [str(roster.on_duty(day, shift).value(values)) for day in roster.days]
        rows.append((f"on {shift.id}", cover, ["bold"] * len(cover)))

    margin = max(cell_len(name) for name, _, _ in rows) + 1
    texts = {text for _, row, _ in rows for text in row} | {"Mo", _number(roster.days[-1])}
    width = max(map(cell_len, texts)) + 1
    weeks = max(1, (console.width - margin) // (7 * width + 1))
    if 7 * weeks < len(roster.days):
        blocks = -(-len(roster.days) // (7 * weeks))
        weeks = -(-len(roster.days) // (7 * blocks))
    coloured = console.is_terminal and len(values) <= _MOST_COLOURED
    for first in range(0, len(roster.days), 7 * weeks):
        part = slice(first, first + 7 * weeks)
        days = roster.days[part]
        say(console, f"{roster.data.name}: {days[0]} to {days[-1]}", "bold")
        bold = ["bold"] * len(days)
        header = [
            ("", [d.weekday[:2].title() for d in days], bold),
            ("", [*map(_number, days)], bold),
        ]
        for name, row, style in [*header, *((n, r[part], s[part]) for n, r, s in rows)]:
            console.print(
                _line(name, row, style if coloured else [], margin, width), soft_wrap=True
            )
        console.print()
    if tasks:
        say(console, f"Tasks: {', '.join(f'{short} = {name}' for name, short in tasks.items())}\n")


def _number(day: Day) -> str:
    return str(day.id if isinstance(day.id, int) else day.date.day)


def _line(name: str, cells: Sequence[str], styles: Sequence[str], margin: int, width: int) -> Text:
    padded = [" " * (i % 7 == 0) + set_cell_size(cell, width) for i, cell in enumerate(cells)]
    if not styles:
        return plain((set_cell_size(name, margin) + "".join(padded)).rstrip())
    return Text.assemble(plain(set_cell_size(name, margin)), *map(plain, padded, styles))


def _short_names(names: Sequence[str]) -> dict[str, str]:
    """The shortest prefixes, of one length, that still tell the names apart."""
    length = 1
    while len({name[:length] for name in names}) < len(names):
        length += 1
    return {name: name[:length] for name in names}
