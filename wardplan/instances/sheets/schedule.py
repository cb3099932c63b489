"""A schedule in a sheet: a row for each entry, or a grid with a column for each day."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any

from wardplan.core.errors import Fault
from wardplan.instances.sheets.asides import without_asides
from wardplan.instances.sheets.cells import as_text, flag, shown
from wardplan.instances.sheets.formatted import ErrorCell
from wardplan.instances.sheets.reading import SheetReader
from wardplan.instances.sheets.shapes import Shape
from wardplan.instances.sheets.sheet import Cells, Sheet, column_letters, heading
from wardplan.models.data import NUMERIC_DATE, parse_date
from wardplan.models.forms import GridForm

SCHEDULE, KEEP, KEPT_BLANK, GRID_DAYS = "schedule", "keep", "kept_blank", "grid_days"
# The hidden sheet of a workbook that has the schedule as it was before any edit.
ORIGINAL = "as solved"
MARK = "*"


def _is_day(cell: Any) -> bool:
    with suppress(ValueError):
        text = as_text(cell)
        return text.isdigit() or bool(NUMERIC_DATE.fullmatch(text) or parse_date(text))
    return False


def read_schedule_sheet(
    reader: SheetReader,
    sheet: Sheet,
    grid: GridForm | None,
    row: Shape,
    ids: Collection[str],
    is_known: Callable[[str], bool],
) -> None:
    """Add the sheet's entries to the reader's document.

    `ids` are those that a cell may end in, so that one that ends in * is not taken for kept.
    `is_known` says if the problem has something of that name, so that its row is no total.
    """
    tree = reader.document.tree
    tree[SCHEDULE], tree[KEPT_BLANK] = [], []

    def known(cell: Any) -> bool:
        return heading(cell) in row.fields or (grid is not None and _is_day(cell))

    top, header = sheet.table(lambda cell: heading(cell) in row.fields)[0]
    days = {heading(cell): cell for cell in header if grid and _is_day(cell)}
    tree[GRID_DAYS] = list(days.values())
    if not header:
        reader.faults.append(sheet.fault("there is no schedule in it", "Give the whole table."))
    for position, key in enumerate(days):
        column = f"{column_letters([*map(heading, header)].index(key))} ({shown(days[key])})"
        reader.document.cells[GRID_DAYS, position] = sheet.file, sheet.place(top, column)
    rows = list(reader.rows(sheet, known, list(row.fields)))
    rows = without_asides(sheet, rows, grid.across if grid and days else "", is_known, reader.notes)
    first_rows: dict[Any, int] = {}
    for number, cells in rows:
        if KEEP in map(heading, header):
            cells.setdefault(KEEP, ("no", sheet.place(number)))
        if not (grid and days):
            reader.add_row((SCHEDULE,), tree[SCHEDULE], sheet, number, cells)
        elif grid.across in cells:
            name = shown(cells[grid.across][0])
            if (first := first_rows.setdefault(name, number)) != number:
                problem, fix = f"{name!r} is in row {first} too", "Both rows were read. Keep one."
                reader.notes.append(sheet.fault(problem, fix, number))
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
        keep, keep_place = cells.get(KEEP, ("no", ""))
        try:
            text, whole_row = as_text(cell), flag(as_text(keep))
        except ValueError as error:
            cell, place = (cell, place) if isinstance(cell, ErrorCell) else (keep, keep_place)
            reader.faults.append(
                Fault(f"{shown(cell)!r} is not valid", f"{error}.", file=sheet.file, cell=place)
            )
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
    """The sheet of that name; or for the schedule, a workbook's only visible sheet."""
    visible = [sheet for sheet in reader.sheets.values() if not sheet.hidden]
    if heading(name) not in reader.sheets and name == SCHEDULE and len(visible) == 1:
        return visible[0]
    return reader.sheets.get(heading(name))
