"""Notes on cells that can be read, but that a spreadsheet or a habit may have changed."""

from __future__ import annotations

import datetime as dt
import re
from typing import Any

from wardplan.core.errors import Fault
from wardplan.instances.sheets.cells import as_text, shown, unit_of
from wardplan.instances.sheets.formatted import Percent
from wardplan.instances.sheets.shapes import Shape

# What is left of a failed formula, a narrow column or a long number after saving as CSV.
_LOST_IN_CSV = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|#{3,})|\d[.,]\d+E\+\d\d")
# A spreadsheet keeps 15 digits.
_INEXACT = 10**15


def misreading(cell: Any, shape: Shape, key: str) -> Fault | None:
    """A note if a spreadsheet's cell may not mean what it is read as; otherwise None.

    Args:
        cell: The cell's value.
        shape: The shape of the field that it is read into.
        key: That field's name, which tells its unit.
    """
    if shape.kind == "text":
        return _text(cell)
    if shape.kind == "number" and isinstance(cell, Percent) and unit_of(key) != "share":
        fix = "This column takes no percentage. Write a plain number."
        return _read_as(cell, as_text(cell), fix)
    if shape.kind == "number" and _fits(r"[1-9]\d{0,2}\.000", cell):
        return _read_as(cell, cell[:-4], "Write thousands with no point, and units with no zeros.")
    if shape.kind == "clock" and isinstance(cell, float) and cell > 1 and cell % 1 == 0.25:
        return _read_as(cell, f"{int(cell):02}:25", "For a quarter past, write :15.")
    if shape.kind == "list" and _fits(r"(?:[^\[].*)?[,;] *[,;].*\w.*", cell):
        fix = "Fill each place of the list, or delete the extra comma."
        return _read_as(cell, "a list without its empty place", fix)
    numbers = shape.kind == "list" and shape.item and shape.item.kind == "number"
    if numbers and _fits(r"(?:.*[\s;])?[1-9],\d{3}(?:(?:;|,? ).*)?", cell):
        fix = "Write thousands with no comma, and put a space after each comma of a list."
        return _read_as(cell, "a list that is split at every comma", fix)
    return None


def _text(cell: Any) -> Fault | None:
    fix = "If the spreadsheet changed what was typed, format the cell as text and type it again."
    if isinstance(cell, dt.date | dt.time | dt.timedelta | Percent):
        return Fault(f"the cell is a date, time or percentage, read as {as_text(cell)!r}", fix)
    if _fits(_LOST_IN_CSV, cell) or (isinstance(cell, int | float) and cell >= _INEXACT):
        return Fault(f"{shown(cell)!r} may not be what was typed", fix)
    return None


def _fits(pattern: str | re.Pattern[str], cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(pattern, cell))


def _read_as(cell: Any, meaning: str, fix: str) -> Fault:
    return Fault(f"{shown(cell)!r} was read as {meaning}", fix)
