"""Reads a workbook's sheets as a person sees them: with formats, merges and what is hidden."""

from __future__ import annotations

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree

from wardplan.instances.files import PathLike
from wardplan.instances.sheets.formatted import (
    ErrorCell,
    Percent,
    TwoDecimals,
    Uncalculated,
    Wrapped,
)
from wardplan.instances.sheets.sheet import CellCount, Sheet, clean

# Only a sheet with one of these needs a second pass.
_MARKUP = re.compile(rb"<(?:\w+:)?(?:f|mergeCell|strike)\b|hidden=.(?:1|true)")
# Programs that write formulas store 0 for each, and leave this request for the spreadsheet.
_ASKS_TO_CALCULATE = re.compile(rb"fullCalcOnLoad=.(?:1|true)")
# The parts of a number format that are shown as they stand, or choose a colour or a language.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_TRUE = "1", "true"
# A date this soon after the workbook's day 0 is a length of time.
_LONGEST_DURATION = dt.timedelta(days=8)


def read_workbook(path: PathLike, raw: io.BytesIO) -> list[Sheet]:
    """Every sheet of the workbook whose bytes are `raw`, the hidden ones included."""
    import openpyxl

    with zipfile.ZipFile(raw) as package:
        parts = {name.lower().rpartition("/")[2]: name for name in package.namelist()}
        settings, strings = (
            package.read(parts[name]) if name in parts else b""
            for name in ("workbook.xml", "sharedstrings.xml")
        )
    markup = _Markup(bool(_ASKS_TO_CALCULATE.search(settings)), strings)
    with warnings.catch_warnings():
        # Those are about styles and extensions, which hold no data.
        warnings.simplefilter("ignore")
        book = openpyxl.load_workbook(raw, read_only=True, data_only=True, keep_links=False)
        count = CellCount()
        return [_sheet(path, source, markup, count) for source in book.worksheets]


def _sheet(path: PathLike, source: Any, markup: _Markup, count: CellCount) -> Sheet:
    hidden = source.sheet_state != "visible"
    sheet = Sheet(source.title, str(path), hidden=hidden, epoch=source.parent.epoch)
    rows: dict[int, list[Any]] = {}
    source.reset_dimensions()
    for number, row in enumerate(source.iter_rows(), 1):
        count.add(1 + len(row), sheet)
        values = [_value(cell, sheet.epoch) for cell in row]
        if filled := [(i, row[i].font) for i, x in enumerate(values) if x is not None]:
            rows[number] = values
            sheet.struck.update((number, i) for i, font in filled if font.strike)
            if filled[0][1].bold:
                sheet.bold_rows.add(number)
    # The streaming reader has no public way to a sheet's XML.
    with source._get_source() as xml:
        markup.add(sheet, rows, xml.read())
    sheet.rows = sorted(rows.items())
    return sheet


def _value(cell: Any, epoch: dt.datetime) -> Any:
    value = cell.value
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        text = clean(re.sub(r"_x00([01][0-9A-F])_", lambda x: chr(int(x[1], 16)), value))
        return ErrorCell(value) if cell.data_type == "e" else text
    if cell.number_format == "General":
        return value
    shown = _LITERAL.sub("", cell.number_format).partition(";")[0].lower()
    if isinstance(value, dt.datetime):
        return _date_or_time(value, shown, epoch)
    if isinstance(value, int | float) and "%" in shown:
        return Percent(value)
    if isinstance(value, int) and re.fullmatch("00+", cell.number_format):
        # An id such as 007, which the sheet keeps as 7.
        return str(value).zfill(len(cell.number_format))
    return TwoDecimals(value) if isinstance(value, float) and shown.endswith(".00") else value


def _date_or_time(value: dt.datetime, shown: str, epoch: dt.datetime) -> dt.date | dt.timedelta:
    """A date and its midnight are stored alike, so the format says which was meant."""
    if "h" not in shown and "s" not in shown:
        return value.date() if value.time() == dt.time() else value
    # Excel counts a 29 February 1900, so its first days lie one after the epoch's.
    length = value - epoch - dt.timedelta(days=epoch.year < 1900)
    return Wrapped(seconds=length.total_seconds()) if length < _LONGEST_DURATION else value


class _Markup:
    """Finds in a sheet's XML what the streaming reader passes over."""

    def __init__(self, asks_to_calculate: bool, strings: bytes) -> None:
        self._no_value = (None, "", "0") if asks_to_calculate else (None, "")
        self._asks_to_calculate = asks_to_calculate
        items = ElementTree.fromstring(strings) if b"strike" in strings else ()
        self._struck_strings = {str(i) for i, item in enumerate(items) if _is_struck(item)}

    def add(self, sheet: Sheet, rows: dict[int, list[Any]], xml: bytes) -> None:
        import openpyxl

        if not (self._struck_strings or _MARKUP.search(xml)):
            return
        number = 0
        for _, element in ElementTree.iterparse(io.BytesIO(xml)):
            tag, hidden = element.tag.rpartition("}")[2], element.get("hidden") in _TRUE
            if tag == "mergeCell":
                sheet.merged.append(openpyxl.utils.range_boundaries(element.get("ref")))
            elif tag == "col" and hidden:
                sheet.hidden_columns.append(
                    range(int(element.attrib["min"]) - 1, int(element.attrib["max"]))
                )
            elif tag == "row":
                number = int(float(element.get("r", number + 1)))
                if hidden:
                    sheet.hidden_rows.add(number)
                for column, cell in _cells(element):
                    if formula := self._uncalculated(cell):
                        row = rows.setdefault(number, [])
                        row += [None] * (column + 1 - len(row))
                        row[column] = formula
                    shared = cell.get("t") == "s" and cell.findtext("{*}v")
                    if shared in self._struck_strings or _is_struck(cell):
                        sheet.struck.add((number, column))
                element.clear()

    def _uncalculated(self, cell: ElementTree.Element) -> Uncalculated | None:
        formula, value = cell.findtext("{*}f"), cell.findtext("{*}v")
        gave_no_text = cell.get("t") == "str" and value == "" and not self._asks_to_calculate
        if formula is None or gave_no_text or value not in self._no_value:
            return None
        return Uncalculated(f"={formula}")


def _cells(row: ElementTree.Element) -> Iterator[tuple[int, ElementTree.Element]]:
    import openpyxl

    column = 0
    for cell in row:
        name = cell.get("r")
        column = openpyxl.utils.coordinate_to_tuple(name)[1] if name else column + 1
        yield column - 1, cell


def _is_struck(text: ElementTree.Element) -> bool:
    """Is any part of this text struck out?"""
    return any(x.get("val", "1") in _TRUE for x in text.iterfind(".//{*}strike"))
