"""Builds a document from sheets: `settings` for single values, and a sheet for each list."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from wardplan.core.errors import Fault, KeyPath, suggest
from wardplan.instances import native
from wardplan.instances.documents import Document
from wardplan.instances.sheets.cells import Locale, as_text
from wardplan.instances.sheets.shapes import Shape
from wardplan.instances.sheets.tables import Sheet, column_letters, heading, is_note
from wardplan.instances.sheets.tidy import Tidier

SETTINGS = "settings"
# In a sheet such as `patients.appointments`, the column that names the patient.
PARENT = "for"
_ENVELOPE = "wardplan", "problem", "date_order"
_VERSION_MARK = re.compile(r"#_wardplan_(\S+)")

Cells = dict[str, tuple[Any, str]]


class SheetReader:
    """`places` has the file and cell of each part of `tree`. Faults are gathered, not raised."""

    def __init__(self, sheets: list[Sheet]) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.document = Document({}, own_keys=False)
        self.faults = self.document.faults
        self.decimal_comma = False
        for sheet in sheets:
            if (name := heading(sheet.name)) in self.sheets:
                self.faults.append(sheet.fault(f"there is another table {name!r}", "Keep one."))
            self.sheets[name] = sheet

    def read_settings(self) -> None:
        """They say which problem this is, and so must be read before the schema is known."""
        if (sheet := self.sheets.pop(SETTINGS, None)) is None:
            return
        names = ("setting", "value", *_ENVELOPE)
        header, _ = sheet.table(lambda cell: heading(cell) in names)
        self.decimal_comma |= sheet.separator == ";"
        starts = (number for number, cells in sheet.rows if heading(_first(cells)) in names)
        first = min(starts, default=header[0])
        first -= len(sheet.rows_on_top_of(first))
        for number, cells in sheet.rows:
            filled = [(i, cell) for i, cell in enumerate(cells) if cell is not None]
            key, after = heading(filled[0][1]), cells[filled[0][0] + 1 :]
            if number < first or key == "setting" or is_note(key) or not filled[1:]:
                continue
            if any(cell is not None and not str(cell).startswith("#") for cell in after[1:]):
                fix = "Put the value in one cell, next to its name. A note starts with #."
                self.faults.append(sheet.fault(f"{key} has more than one value", fix, number))
            if after[0] is not None:
                self.put((), key, after[0], sheet, sheet.place(number, f"value of {key}"))

    def put(self, path: KeyPath, dotted: str, value: Any, sheet: Sheet, place: str) -> None:
        *outer, last = full = (*path, *dotted.split("."))
        node = self.document.tree
        for key in outer:
            node = node[key] if isinstance(key, int) else node.setdefault(key, {})
            if not isinstance(node, dict | list):
                break
        if not isinstance(node, dict) or last in node:
            self.faults.append(
                Fault(f"{dotted} is given twice", "Keep one.", file=sheet.file, cell=place)
            )
            return
        node[last] = value
        for length in range(len(path) + 1, len(full) + 1):
            self.document.cells.setdefault(full[:length], (sheet.file, place))

    def rows(
        self, sheet: Sheet, known: Callable[[Any], bool], names: list[str]
    ) -> Iterator[tuple[int, Cells]]:
        """Each row's filled cells by their heading, with their places."""
        # A grid's days are known headings too, but its rows may hold as many numbers.
        (top, header), rows = sheet.table(
            lambda cell: known(cell) and heading(cell).partition(".")[0] in names
        )
        self.decimal_comma |= sheet.separator == ";"
        keys, refused = list(map(heading, header)), set[int]()
        for mark in filter(None, map(_VERSION_MARK.fullmatch, keys)):
            native.check_version(mark[1])
        if top and not any(map(known, header)):
            self.faults.append(
                sheet.fault("there is no header", f"Add a row with {', '.join(names[:4])}, ...")
            )
            return
        for number, _ in sheet.rows_on_top_of(top)[:1]:
            fix = "Move the header to the top. If this is a title, put an empty row under it."
            self.faults.append(sheet.fault("there is a row above the header", fix, number))
        for number, row in rows:
            cells: Cells = {}
            for i, cell in ((i, cell) for i, cell in enumerate(row) if cell is not None):
                key = keys[i] if i < len(keys) else ""
                column = f"{column_letters(i)} ({as_text(header[i])})" if key else column_letters(i)
                if key and known(header[i]) and keys.count(key) == 1:
                    cells[key] = cell, sheet.place(number, column)
                elif not key:
                    fix = (
                        "Name the column. In CSV, put quotes round a cell that holds the separator."
                    )
                    self.faults.append(
                        sheet.fault(f"{str(cell)!r} has no heading", fix, number, column)
                    )
                elif not is_note(key) and i not in refused:
                    refused.add(i)
                    twice = known(header[i])
                    problem = "is there twice" if twice else "is not a column of this table"
                    fix = (
                        "Keep one."
                        if twice
                        else f"{suggest(key, names)} A note's heading starts with #."
                    )
                    self.faults.append(
                        sheet.fault(f"{str(header[i])!r} {problem}", fix, top, column)
                    )
            if cells:
                yield number, cells

    def read_tables(self, root: Shape) -> None:
        """Parents first, so that a child's rows find theirs."""
        for name, sheet in sorted(self.sheets.items(), key=lambda item: item[0].count(".")):
            shape, (outer, _, inner) = root.at(name), name.partition(".")
            if shape and shape.kind == "map" and not inner:
                self._read_map(name, sheet)
            elif shape and shape.item and shape.is_table:
                self._read_list(sheet, shape.item, outer, inner)
            elif not is_note(name) and (sheet.rows or (sheet.text or "").strip()):
                fix = (
                    f"{suggest(name, [SETTINGS, *table_names(root)])} A note's name starts with #."
                )
                self.faults.append(sheet.fault(f"there is no table {sheet.name!r}", fix))

    def _read_map(self, name: str, sheet: Sheet) -> None:
        names, found = ["id", "value"], dict[str, Any]()
        for number, cells in self.rows(sheet, lambda cell: heading(cell) in names, names):
            key = as_text(cells["id"][0]) if "id" in cells else None
            if key is None or key in found:
                problem = f"{key!r} is listed twice" if key else "the id is blank"
                self.faults.append(sheet.fault(problem, "Give each id one row.", number))
            elif "value" in cells:
                found[key], self.document.cells[name, key] = (
                    cells["value"][0],
                    (sheet.file, cells["value"][1]),
                )
        if found:
            self.put((), name, found, sheet, sheet.place())

    def _read_list(self, sheet: Sheet, item: Shape, outer: str, inner: str) -> None:
        def known(cell: Any) -> bool:
            return item.at(heading(cell)) is not None or (bool(inner) and heading(cell) == PARENT)

        parents = self.document.tree.get(outer)
        rows = enumerate(parents if inner and isinstance(parents, list) else ())
        positions = {as_text(row["id"]): i for i, row in rows if "id" in row}
        lists: dict[KeyPath, list[Any]] = {}
        for number, cells in self.rows(sheet, known, [*[PARENT] * bool(inner), *item.fields]):
            path: KeyPath = ()
            if inner:
                parent, place = cells.pop(PARENT, ("", sheet.place(number, PARENT)))
                if as_text(parent) not in positions:
                    problem = f"{outer} has no id {as_text(parent)!r}"
                    self.faults.append(
                        Fault(problem, suggest(parent, positions), file=sheet.file, cell=place)
                    )
                    continue
                path = outer, positions[as_text(parent)]
            if path not in lists:
                lists[path], before = [], len(self.faults)
                self.put(path, inner or outer, lists[path], sheet, sheet.place())
                if len(self.faults) > before:
                    return
            self.add_row((*path, *(inner or outer).split(".")), lists[path], sheet, number, cells)

    def add_row(
        self, path: KeyPath, rows: list[Any], sheet: Sheet, number: int, cells: Cells
    ) -> None:
        path = (*path, len(rows))
        rows.append({})
        self.document.cells[path] = sheet.file, sheet.place(number)
        for key, (cell, place) in cells.items():
            self.put(path, key, cell, sheet, place)

    def finish(self, root: Shape, locale: Locale) -> Document:
        tidier = Tidier(replace(locale, decimal_comma=self.decimal_comma))
        self.document.tree = tidier.tidy(self.document.tree, root)
        self.faults += tidier.faults
        return self.document


def _first(cells: list[Any]) -> Any:
    return next(cell for cell in cells if cell is not None)


def child_tables(item: Shape, prefix: str = "") -> Iterator[str]:
    """The lists in an object that get sheets of their own."""
    for key, shape in item.fields.items():
        if shape.is_table:
            yield prefix + key
        elif shape.kind == "object":
            yield from child_tables(shape, f"{prefix}{key}.")


def table_names(root: Shape) -> Iterator[str]:
    for key, shape in root.fields.items():
        if shape.is_table or shape.kind == "map":
            yield key
        if shape.is_table and shape.item and "id" in shape.item.fields:
            yield from child_tables(shape.item, f"{key}.")
