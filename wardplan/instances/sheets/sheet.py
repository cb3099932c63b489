"""One table of cells, from a workbook or a CSV file, and how to find its header."""

from __future__ import annotations

import csv
import datetime as dt
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from wardplan.core.errors import Fault, InputError
from wardplan.instances import documents
from wardplan.instances.files import MOST_BYTES

# Day 0 of a spreadsheet's serial numbers, unless the workbook counts from 1904.
EPOCH = dt.datetime(1899, 12, 30)
# What a spreadsheet would take for the start of a formula.
FORMULA = re.compile(r"'*[=+\-@\t\r]")
_MOST_TITLE_ROWS = 20
_SEPARATORS = ",;\t|"

Row = tuple[int, list[Any]]
# A row's filled cells by their heading, each with its place.
Cells = dict[str, tuple[Any, str]]


def heading(cell: Any) -> str:
    """A sheet's or column's name, whatever its case and spacing."""
    words = re.sub(r"[\s_-]+", "_", str("" if cell is None else cell).strip().casefold())
    return re.sub(r"_?\._?", ".", words.strip("_"))


def is_note(name: str) -> bool:
    """Is a sheet or column of this name for the reader alone?"""
    return name.startswith("#") or name.removesuffix("s") in ("note", "comment", "remark")


def column_letters(column: int) -> str:
    """A column's name in a spreadsheet: A for 0."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


@dataclass
class Sheet:
    """One sheet of a workbook, or one CSV file. Call `table` for its header and rows.

    Attributes:
        name: The sheet's name.
        file: The file that it came from.
        rows: Each row's number, from 1, and its cells. For a CSV file, `table` fills this in.
        text: A CSV file's text, or None for a workbook's sheet.
        separator: A CSV file's separator, once `table` has found it.
    """

    name: str
    file: str
    rows: list[Row] = field(default_factory=list)
    text: str | None = None
    separator: str = ""
    # The first and last column and row, from 1, of each range of merged cells.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    epoch: dt.datetime = EPOCH
    # How a workbook shows it. Rows count from 1, and columns from 0.
    hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    bold_rows: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)

    def place(self, row: int | None = None, column: str = "") -> str:
        """The place of a `row`, a `column` or both, in words: "sheet staff, row 3, column B"."""
        parts = [
            f"sheet {self.name}" * (self.text is None),
            row and f"row {row}",
            column and f"column {column}",
        ]
        return ", ".join(str(part) for part in parts if part)

    def fault(self, problem: str, fix: str, row: int | None = None, column: str = "") -> Fault:
        """A `Fault` with this `problem` and `fix`, placed at a `row` and `column` of the sheet."""
        return Fault(problem, fix, file=self.file, cell=self.place(row, column))

    def seemingly_removed(self, rows: list[Row], columns: Iterable[int]) -> Iterator[Fault]:
        """Notes on what is hidden or struck out in the `rows` and `columns` that are read.

        People do that both to delete and to tidy up, so such cells are read like any other.
        """
        read, filled = list(columns), set[int]()
        fix = "Delete what should not count."
        for number, cells in rows if self.hidden_rows or self.hidden_columns or self.struck else ():
            used = [i for i in read if i < len(cells) and cells[i] is not None]
            filled.update(used)
            if struck := [i for i in used if (number, i) in self.struck][:1]:
                problem = f"{str(cells[struck[0]])!r} is struck out, but was read"
                yield self.fault(problem, fix, number, column_letters(struck[0]))
            elif used and number in self.hidden_rows:
                problem = f"the row of {str(cells[used[0]])!r} is hidden, but was read"
                yield self.fault(problem, fix, number)
        for i in sorted(i for i in filled if any(i in span for span in self.hidden_columns)):
            yield self.fault("the column is hidden, but was read", fix, column=column_letters(i))

    def table(self, known: Callable[[Any], bool]) -> tuple[Row, list[Row]]:
        """The header, which is the early row with most `known` cells, and the rows under it."""

        def hits(row: Row) -> tuple[int, int]:
            return sum(map(known, row[1])), sum(cell is not None for cell in row[1])

        if self.text is not None:
            early = {x: list(islice(self._parsed(x, False), _MOST_TITLE_ROWS)) for x in _SEPARATORS}
            self.separator = max(early, key=lambda x: max(map(hits, early[x]), default=(0, 0)))
            self.rows = list(self._parsed(self.separator, True))
        header = max(self.rows[:_MOST_TITLE_ROWS], key=hits, default=(0, []))
        # A header that a printout repeats is no data.
        names = _headings(header[1])
        rows = {
            number: cells
            for number, cells in self.rows
            if number > header[0]
            and not (heading(cells[0]) == names[0] and _headings(cells) == names)
        }
        return header, self._unmerged(rows, len(header[1]))

    def _unmerged(self, rows: dict[int, list[Any]], width: int) -> list[Row]:
        """A merged cell holds for every row and column that it covers."""
        last = max(rows, default=0)
        for left, top, right, bottom in self.merged:
            if left <= min(width, len(rows.get(top, ()))):
                value, right = rows[top][left - 1], min(right, width)
                for number in range(top, min(bottom, last) + 1) if value is not None else ():
                    cells = rows[number] = [*rows.get(number, ()), *[None] * right]
                    cells[left - 1 : right] = [value] * (right - left + 1)
        return sorted(rows.items())

    def rows_on_top_of(self, number: int) -> list[Row]:
        """The rows just above row `number` that look like data: a title has only one cell."""
        found: list[Row] = []
        for row in reversed([row for row in self.rows if row[0] < number]):
            filled = [cell for cell in row[1] if cell is not None]
            if row[0] != number - len(found) - 1 or not filled[1:] or is_note(heading(filled[0])):
                break
            found.insert(0, row)
        return found

    def _parsed(self, separator: str, strict: bool) -> Iterator[Row]:
        number = 0
        try:
            for number, row in enumerate(_csv_rows(self.text, separator, strict=strict), 1):
                cells = [clean(x[1:] if x[:1] == "'" and FORMULA.match(x) else x) for x in row]
                if any(cells):
                    yield number, cells
        except csv.Error as error:
            fix = "Is a quote left open, or is the file cut short?"
            raise InputError(self.fault(f"this is not CSV: {error}", fix, number + 1)) from None


def _headings(cells: list[Any]) -> list[str]:
    return "\n".join(map(heading, cells)).rstrip("\n").split("\n")


def clean(text: str) -> str | None:
    """A cell's text without the spaces round it, visible or not; None if that is all it has."""
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    return text.strip().strip("\u200b\ufeff").strip() or None


class CellCount:
    """Holds all the sheets of a workbook or folder to the limit on cells."""

    def __init__(self) -> None:
        self._cells = 0

    def add(self, cells: int, sheet: Sheet) -> None:
        """Count more cells, and refuse the sheet that takes them past the limit."""
        self._cells += cells
        if self._cells > documents.MOST_VALUES:
            problem = f"it has more than {documents.MOST_VALUES:,} cells"
            raise InputError(sheet.fault(problem, "Delete the unused rows and columns."))

    def add_csv(self, sheet: Sheet) -> None:
        """Count a CSV file's cells, which is far quicker than reading them."""
        separator = max(_SEPARATORS, key=(sheet.text or "").count)
        # What is not CSV is reported when the table is read, with its row.
        with suppress(csv.Error):
            for row in _csv_rows(sheet.text, separator, strict=False):
                self.add(len(row) or 1, sheet)


def _csv_rows(text: str | None, separator: str, *, strict: bool) -> Iterator[list[str]]:
    csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict)
