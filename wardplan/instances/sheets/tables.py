"""Reads a workbook or CSV files as tables of cells, and finds each table's header."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from wardplan.core.errors import Fault, InputError
from wardplan.instances.documents import MOST_VALUES
from wardplan.instances.files import MOST_BYTES, PathLike, file_error, read_bytes, read_text

MOST_UNPACKED_BYTES = 256 * 2**20
MOST_SHEETS = 200
CSV_SUFFIXES = ".csv", ".tsv"
_MOST_TITLE_ROWS = 20
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# What a spreadsheet would take for the start of a formula.
FORMULA = re.compile(r"'*[=+\-@\t\r]")
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')

Row = tuple[int, list[Any]]


def heading(cell: Any) -> str:
    """A sheet's or column's name, whatever its case and spacing."""
    words = re.sub(r"[\s_-]+", "_", str("" if cell is None else cell).strip().casefold())
    return re.sub(r"_?\._?", ".", words.strip("_"))


def is_note(name: str) -> bool:
    return name.startswith("#") or name.removesuffix("s") in ("note", "comment", "remark")


def column_letters(column: int) -> str:
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


@dataclass
class Sheet:
    """A workbook's sheet has `rows`. A CSV file has `text`, until its separator is known."""

    name: str
    file: str
    rows: list[Row] = field(default_factory=list)
    text: str | None = None
    separator: str = ""
    # The first and last column and row, from 1, of each range of merged cells.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)

    def place(self, row: int | None = None, column: str = "") -> str:
        parts = [
            f"sheet {self.name}" * (self.text is None),
            row and f"row {row}",
            column and f"column {column}",
        ]
        return ", ".join(str(part) for part in parts if part)

    def fault(self, problem: str, fix: str, row: int | None = None, column: str = "") -> Fault:
        return Fault(problem, fix, file=self.file, cell=self.place(row, column))

    def table(self, known: Callable[[Any], bool]) -> tuple[Row, list[Row]]:
        """The header, which is the early row with most `known` cells, and the rows under it."""

        def hits(row: Row) -> tuple[int, int]:
            return sum(map(known, row[1])), sum(cell is not None for cell in row[1])

        if self.text is not None:
            early = {x: list(islice(self._parsed(x, False), _MOST_TITLE_ROWS)) for x in ",;\t|"}
            self.separator = max(early, key=lambda x: max(map(hits, early[x]), default=(0, 0)))
            self.rows = list(self._parsed(self.separator, True))
        header = max(self.rows[:_MOST_TITLE_ROWS], key=hits, default=(0, []))
        # A header that a printout repeats is no data.
        rows = {n: cells for n, cells in self.rows if n > header[0] and cells != header[1]}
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
        """Rows of several cells that run down to that row: data, where a title has one cell."""
        found: list[Row] = []
        for row in reversed([row for row in self.rows if row[0] < number]):
            filled = [cell for cell in row[1] if cell is not None]
            if row[0] != number - len(found) - 1 or not filled[1:] or is_note(heading(filled[0])):
                break
            found.insert(0, row)
        return found

    def _parsed(self, separator: str, strict: bool) -> Iterator[Row]:
        csv.field_size_limit(max(csv.field_size_limit(), MOST_BYTES))
        text, number = io.StringIO(self.text), 0
        try:
            rows = csv.reader(text, delimiter=separator, skipinitialspace=True, strict=strict)
            for number, row in enumerate(rows, 1):
                cells = [_clean(x[1:] if x[:1] == "'" and FORMULA.match(x) else x) for x in row]
                if any(cells):
                    yield number, cells
        except csv.Error as error:
            fix = "Is a quote left open, or is the file cut short?"
            raise InputError(self.fault(f"this is not CSV: {error}", fix, number + 1)) from None


def _clean(text: str) -> str | None:
    text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
    return text.strip().strip("\u200b\ufeff").strip() or None


def is_workbook(path: PathLike) -> bool:
    return Path(path).is_file() and read_bytes(path, 4) in (_ZIP, _OLD_EXCEL)


def read_sheets(path: PathLike, encoding: str | None, name: str = "") -> list[Sheet]:
    """A workbook, a folder of CSV files, or one CSV file as the sheet `name`."""
    if is_workbook(path):
        return _workbook(path)
    if not Path(path).is_dir():
        return [Sheet(name, str(path), text=read_text(path, encoding))]
    files = sorted(x for x in Path(path).iterdir() if x.suffix.lower() in CSV_SUFFIXES)
    files = [x for x in files if not x.name.startswith((".", "~"))]
    if not 0 < len(files) <= MOST_SHEETS:
        problem = f"is a folder with {len(files)} CSV files"
        raise file_error(path, problem, "Give a file, or a folder with a CSV file for each table.")
    return [Sheet(x.stem, str(x), text=read_text(x, encoding, may_be_empty=True)) for x in files]


def _workbook(path: PathLike) -> list[Sheet]:
    import openpyxl

    raw, fix = io.BytesIO(read_bytes(path)), "Open it in a spreadsheet, and save it as .xlsx."
    try:
        _check_package(path, raw)
        with warnings.catch_warnings():
            # Those are about styles and extensions, which hold no data.
            warnings.simplefilter("ignore")
            book = openpyxl.load_workbook(raw, read_only=True, data_only=True, keep_links=False)
            return list(_sheets(path, book))
    except InputError:
        raise
    except Exception as error:
        # A damaged file can fail anywhere in the zip, XML or workbook readers.
        problem = "is damaged, protected by a password, or not an .xlsx workbook"
        raise file_error(path, problem, fix) from error


def _check_package(path: PathLike, raw: io.BytesIO) -> None:
    with zipfile.ZipFile(raw) as package:
        # A member that unpacks to more than it declares fails its checksum.
        if sum(item.file_size for item in package.infolist()) > MOST_UNPACKED_BYTES:
            problem = f"unpacks to more than {MOST_UNPACKED_BYTES >> 20} MB"
            raise file_error(path, problem, "Copy just the tables to a new workbook.")
        for item in package.infolist():
            content = package.read(item)
            if b"<!DOCTYPE" in content.replace(b"\0", b""):
                raise file_error(
                    path, "declares XML entities, which are not expanded", "Save it anew."
                )
            if _UNCALCULATED.search(content):
                fix = "Open it in a spreadsheet and save it, so that they are calculated."
                raise file_error(path, "has formulas with no values", fix)


def _sheets(path: PathLike, book: Any) -> Iterator[Sheet]:
    import openpyxl

    cells, bounds = 0, openpyxl.utils.range_boundaries
    for source in book.worksheets:
        # The streaming reader has no public way to the merged ranges.
        with source._get_source() as xml:
            merged: list[Any] = [bounds(x.decode()) for x in _MERGED.findall(xml.read())]
        sheet = Sheet(source.title, str(path), merged=merged)
        source.reset_dimensions()
        for number, row in enumerate(source.iter_rows(), 1):
            if (cells := cells + 1 + len(row)) > MOST_VALUES:
                fix = "Delete the unused rows and columns."
                raise InputError(sheet.fault(f"it has more than {MOST_VALUES:,} cells", fix))
            values = list(map(_value, row))
            if any(x is not None for x in values):
                sheet.rows.append((number, values))
        yield sheet


class ErrorCell(str):
    """A cell that shows an error, such as #N/A."""


def _value(cell: Any) -> Any:
    value = cell.value
    if isinstance(value, str):
        text = _clean(re.sub(r"_x00([01][0-9A-F])_", lambda x: chr(int(x[1], 16)), value))
        return ErrorCell(value) if cell.data_type == "e" else text
    if type(value) is int and re.fullmatch("00+", cell.number_format):
        # An id such as 007, which the sheet keeps as 7.
        return str(value).zfill(len(cell.number_format))
    return value
