"""A schedule in a sheet: a row for each entry, or a grid with a column for each day."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any, NamedTuple

from wardplan.instances.sheets.cells import as_text, flag
from wardplan.instances.sheets.reading import Cells, SheetReader
from wardplan.instances.sheets.shapes import Shape
from wardplan.instances.sheets.tables import Sheet, heading
from wardplan.models.data import NUMERIC_DATE, parse_date

SCHEDULE, KEEP, KEPT_BLANK, GRID_DAYS = "schedule", "keep", "kept_blank", "grid_days"
# The hidden sheet of a workbook that has the schedule as it was before any edit.
ORIGINAL = "as solved"
MARK = "*"


def _stints(cell: str, ids: Collection[str]) -> list[dict[str, str]]:
    is_off = cell.casefold() in ("off", "-", ".", "") and cell not in ids
    parts = () if is_off else cell.split("+")
    stints = (part.partition(":") for part in parts)
    return [{"shift": s.strip()} | ({"task": t.strip()} if t else {}) for s, _, t in stints]


class GridForm(NamedTuple):
    """`across` names a row of the grid, and `entries` reads a cell."""

    across: str
    entries: Callable[[str, Collection[str]], list[dict[str, str]]]


GRIDS = {
    "roster": GridForm("person", _stints),
    "blocks": GridForm("room", lambda cell, _: [{"ward": cell}] if cell else []),
}


def _is_day(cell: Any) -> bool:
    with suppress(ValueError):
        text = as_text(cell)
        return text.isdigit() or bool(NUMERIC_DATE.fullmatch(text) or parse_date(text))
    return False


def read_schedule_sheet(
    reader: SheetReader, sheet: Sheet, kind: str, row: Shape, ids: Collection[str]
) -> None:
    """`ids` are those that a cell may end in, so that one that ends in * is not taken for kept."""
    grid, tree = GRIDS.get(kind), reader.document.tree
    tree[SCHEDULE], tree[KEPT_BLANK] = [], []

    def known(cell: Any) -> bool:
        return heading(cell) in row.fields or (grid is not None and _is_day(cell))

    header = sheet.table(lambda cell: heading(cell) in row.fields)[0][1]
    days = {heading(cell): cell for cell in header if grid and _is_day(cell)}
    tree[GRID_DAYS] = list(days.values())
    if not header:
        reader.faults.append(sheet.fault("there is no schedule in it", "Give the whole table."))
    for number, cells in reader.rows(sheet, known, list(row.fields)):
        if KEEP in map(heading, header):
            cells.setdefault(KEEP, ("no", sheet.place(number)))
        if not (grid and days):
            reader.add_row((SCHEDULE,), tree[SCHEDULE], sheet, number, cells)
        elif grid.across in cells:
            _read_grid_row(reader, sheet, number, cells, days, grid, ids)
        elif not all(isinstance(cells[key][0], int) or key == KEEP for key in cells):
            fix = "Fill it in. Only the totals under the grid have none."
            reader.faults.append(sheet.fault(f"the {grid.across} is blank", fix, number))


def _read_grid_row(
    reader: SheetReader,
    sheet: Sheet,
    number: int,
    cells: Cells,
    days: dict[str, Any],
    grid: GridForm,
    ids: Collection[str],
) -> None:
    for key, day in days.items():
        cell, place = cells.get(key, ("", sheet.place(number, as_text(day))))
        try:
            text, whole_row = as_text(cell), flag(as_text(cells.get(KEEP, ("no",))[0]))
        except ValueError as error:
            reader.faults.append(sheet.fault("a cell is not valid", f"{error}.", number))
            return
        marked = text.endswith(MARK) and not {text, re.split("[+:]", text)[-1].strip()} & {*ids}
        text = text.removesuffix(MARK).strip() if marked else text
        where = {grid.across: cells[grid.across], "day": (day, place)}
        entries = grid.entries(text, ids)
        for entry in entries:
            fields = {name: (x, place) for name, x in (entry | {KEEP: marked or whole_row}).items()}
            reader.add_row(
                (SCHEDULE,), reader.document.tree[SCHEDULE], sheet, number, where | fields
            )
        if not entries and (marked or whole_row):
            reader.add_row((KEPT_BLANK,), reader.document.tree[KEPT_BLANK], sheet, number, where)


def schedule_sheet(reader: SheetReader, name: str) -> Sheet | None:
    """The sheet of that name; or for the schedule, a workbook's only sheet whatever its name."""
    if heading(name) not in reader.sheets and name == SCHEDULE and len(reader.sheets) == 1:
        return next(iter(reader.sheets.values()))
    return reader.sheets.get(heading(name))
