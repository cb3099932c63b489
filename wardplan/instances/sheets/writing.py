"""Lays a tree out as sheets, and writes sheets as CSV or as a workbook. No cell is a formula."""

from __future__ import annotations

import csv
import datetime as dt
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from wardplan.core.errors import Fault, InputError
from wardplan.instances.sheets.asides import NO_TAGS, may_seem_an_aside
from wardplan.instances.sheets.reading import PARENT, SETTINGS, table_names
from wardplan.instances.sheets.shapes import Shape
from wardplan.instances.sheets.sheet import FORMULA

# A header, and then the rows.
Table = list[list[Any]]

_MOST_CHARACTERS, _MOST_ROWS, _MOST_COLUMNS = 32_767, 1_048_576, 16_384
_PLAIN_ITEM = re.compile(r"[^\[{,;\n][^,;\n]*")
_DATE_FORMATS = {dt.date: "yyyy-mm-dd", dt.datetime: "yyyy-mm-dd hh:mm"}


def cell_for(value: Any) -> Any:
    """A list as `a, b` and a map as `a: 1, b: 2`; in brackets where that would be unclear."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, list | dict):
        return value
    items, fits = value, bool(value)
    if isinstance(value, dict):
        fits &= all(isinstance(x, int | float) and not {*key} & {*":="} for key, x in value.items())
        items = [f"{key}: {x}" for key, x in value.items()]
    if fits and all(isinstance(x, str | int) and _PLAIN_ITEM.fullmatch(str(x)) for x in items):
        return ", ".join(map(str, items))
    return json.dumps(value, ensure_ascii=False)


def _flat(item: Mapping[str, Any], shape: Shape, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """The keys of inner objects are joined with dots."""
    for key, value in item.items():
        inner = shape.fields.get(key)
        if inner and inner.kind == "object" and value:
            yield from _flat(value, inner, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _columns(item: Shape, prefix: str = "") -> Iterator[str]:
    """For a template: every key, or where there are several kinds of row, those that all have."""
    for key, shape in item.fields.items():
        if shape.kind == "object":
            yield from _columns(shape, f"{prefix}{key}.")
        elif not shape.is_table and all(key in x.model_fields for x in item.schemas):
            yield prefix + key


def as_table(rows: Sequence[Mapping[str, Any]], columns: Iterable[str]) -> Table:
    header = list(dict.fromkeys([*columns, *(key for row in rows for key in row)]))
    return [header, *([cell_for(row.get(key)) for key in header] for row in rows)]


def _mark_as_data(rows: list[dict[str, Any]]) -> None:
    """So that a bare row with an id such as "Consultants" is not read back as a heading."""
    for row in rows:
        if not (row.get("name") or row.get("tags")) and may_seem_an_aside(str(row.get("id", ""))):
            row["tags"] = NO_TAGS


def lay_out(tree: Mapping[str, Any], root: Shape) -> dict[str, Table]:
    settings, names = dict(_flat(tree, root)), list(table_names(root))
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in names}
    for name in (name for name in names if "." not in name and settings.get(name)):
        item = root.fields[name].item
        assert item
        if root.fields[name].kind == "map":
            rows[name] = [{"id": key, "value": x} for key, x in settings.pop(name).items()]
        elif all(settings[name]):
            rows[name] = [dict(_flat(row, item)) for row in settings.pop(name)]
    for name in (name for name in names if "." in name):
        outer, _, inner = name.partition(".")
        item = (root.at(name) or root).item
        for parent in (row for row in rows[outer] if row.get(inner)):
            assert item
            rows[name] += [
                {PARENT: parent["id"], **dict(_flat(x, item))} for x in parent.pop(inner)
            ]
    keys = ["wardplan", "problem", *(key for key in _columns(root) if key not in names), *settings]
    keys = list(dict.fromkeys([*keys, "date_order"]))
    tables = {
        SETTINGS: [["setting", "value"], *([key, cell_for(settings.get(key))] for key in keys)]
    }
    for name in names:
        shape = root.at(name) or root
        columns = _columns(shape.item) if shape.item and shape.is_table else ["id", "value"]
        if (tags := shape.at("tags")) and tags.kind == "list":
            _mark_as_data(rows[name])
        first = [key for row in rows[name][:1] for key in row][:1]
        tables[name] = as_table(rows[name], [*[PARENT] * ("." in name), *first, *columns])
    return tables


def to_csv(table: Table) -> bytes:
    """With a byte-order mark, by which Excel knows UTF-8. An apostrophe keeps text from being
    taken for a formula, and is dropped on reading."""

    def safe(cell: Any) -> Any:
        if isinstance(cell, dt.datetime):
            return cell.isoformat(" ", "minutes")
        return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell

    text = io.StringIO()
    # Text with a semicolon or tab is quoted too, since some spreadsheets split at those.
    for row in table:
        risky = any(isinstance(cell, str) and re.search(r"[;\t|]", cell) for cell in row)
        quoting: Any = csv.QUOTE_NONNUMERIC if risky else csv.QUOTE_MINIMAL
        csv.writer(text, quoting=quoting).writerow(map(safe, row))
    return text.getvalue().encode("utf-8-sig")


class Book:
    """A workbook in the making. Styles are xlsxwriter's properties."""

    def __init__(self) -> None:
        import xlsxwriter

        self._bytes = io.BytesIO()
        self._book = xlsxwriter.Workbook(self._bytes, {"in_memory": True})
        self._styles: dict[tuple[Any, ...], Any] = {}

    def style(self, **properties: Any) -> Any:
        key = tuple(sorted(properties.items()))
        if key not in self._styles:
            self._styles[key] = self._book.add_format(properties)
        return self._styles[key]

    def sheet(self, name: str) -> Any:
        """Set up to print one page wide. The name is made one that Excel takes."""
        name = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", name)[:31].strip() or "Sheet"
        taken = {sheet.name.casefold() for sheet in self._book.worksheets()}
        while name.casefold() in {*taken, "history"}:
            name = f"{name[:26]} {len(taken)}"
        sheet = self._book.add_worksheet(name)
        sheet.set_landscape()
        sheet.set_paper(9)
        sheet.fit_to_pages(1, 0)
        return sheet

    def write(self, sheet: Any, row: int, column: int, cell: Any, **style: Any) -> None:
        if isinstance(cell, dt.datetime) and (cell.tzinfo or cell.time() == dt.time()):
            # As a date it would lose its offset, or be read back as the whole day.
            cell = cell.isoformat(" ", "minutes")
        if row >= _MOST_ROWS or column >= _MOST_COLUMNS or len(str(cell)) > _MOST_CHARACTERS:
            problem = f"the sheet {sheet.name} would pass the limits of a workbook"
            raise InputError(Fault(problem, "Write CSV or JSON instead."))
        if isinstance(cell, dt.date):
            shown = self.style(**style, num_format=_DATE_FORMATS[type(cell)])
            sheet.write_datetime(row, column, cell, shown)
        elif isinstance(cell, int | float):
            sheet.write_number(row, column, cell, self.style(**style))
        elif cell:
            # xlsxwriter would take text in these tags for its own markup.
            text = f"{cell} " if cell.startswith("<r>") else cell
            sheet.write_string(row, column, text, self.style(**style, num_format="@"))
        else:
            sheet.write_blank(row, column, None, self.style(**style, num_format="@"))

    def table(self, sheet: Any, table: Table, top: int = 0, styles: Sequence[Any] = ()) -> None:
        """`styles` may have one for each row under the header."""
        for number, row in enumerate(table):
            style = HEADER if not number else styles[number - 1] if styles else {}
            for column, cell in enumerate(row):
                self.write(sheet, top + number, column, cell, **style)
        for column in range(len(table[0])):
            widest = max(len(str(row[column] or "")) for row in table)
            # As text, so that an id typed in later keeps its leading zeros.
            sheet.set_column(
                column, column, min(60, max(8, widest + 2)), self.style(num_format="@")
            )
        sheet.freeze_panes(top + 1, 0)
        sheet.repeat_rows(top)

    def finish(self) -> bytes:
        self._book.close()
        return self._bytes.getvalue()


HEADER = {"bold": True, "bg_color": "#E8ECF1", "bottom": 1}


def to_workbook(tables: Mapping[str, Table]) -> bytes:
    book = Book()
    for name, table in tables.items():
        # Excel keeps the name "history" for itself; a trailing underscore is ignored on reading.
        book.table(book.sheet(name + "_" * (name == "history")), table)
    return book.finish()
