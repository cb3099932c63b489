"""Builds a document from sheets: `settings` for single values, and a sheet for each list."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

from wardplan.core.errors import Fault, KeyPath, suggest
from wardplan.instances import native
from wardplan.instances.documents import Document
from wardplan.instances.sheets.asides import label_of, without_asides
from wardplan.instances.sheets.cells import Locale, shown
from wardplan.instances.sheets.formatted import ErrorCell
from wardplan.instances.sheets.shapes import Shape
from wardplan.instances.sheets.sheet import (
    EPOCH,
    Cells,
    Row,
    Sheet,
    column_letters,
    heading,
    is_note,
)
from wardplan.instances.sheets.tidy import Tidier

SETTINGS = "settings"
# In a sheet such as `patients.appointments`, the column that names the patient.
PARENT = "for"
_PAIR = ["id", "value"]
_ENVELOPE = "wardplan", "problem", "date_order"
_VERSION_MARK = re.compile(r"#_wardplan_(\S+)")


class SheetReader:
    """`places` has the file and cell of each part of `tree`. Faults are gathered, not raised."""

    def __init__(self, sheets: list[Sheet]) -> None:
        self.sheets: dict[str, Sheet] = {}
        self.document = Document({}, own_keys=False)
        self.faults = self.document.faults
        self.notes = self.document.notes
        self.decimal_comma = False
        self._epoch = sheets[0].epoch if sheets else EPOCH
        self._tables: dict[str, list[tuple[int, Cells]]] = {}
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
        read: list[Row] = []
        for number, cells in sheet.rows:
            filled = [(i, cell) for i, cell in enumerate(cells) if cell is not None]
            key, after = heading(filled[0][1]), cells[filled[0][0] + 1 :]
            if number < first or key == "setting" or is_note(key):
                continue
            if not filled[1:]:
                if re.fullmatch(r"[a-z_.]+ ?[:=].+", text := str(filled[0][1])):
                    fix = "Put a setting's name and its value in two cells. A note starts with #."
                    self.notes.append(sheet.fault(f"{text!r} was passed over", fix, number))
                continue
            read.append((number, cells))
            if any(cell is not None and not str(cell).startswith("#") for cell in after[1:]):
                fix = "Put the value in one cell, next to its name. A note starts with #."
                self.faults.append(sheet.fault(f"{key} has more than one value", fix, number))
            if after[0] is not None:
                self.put((), key, after[0], sheet, sheet.place(number, f"value of {key}"))
        self.notes += sheet.seemingly_removed(read, range(len(header[1])))

    def put(self, path: KeyPath, dotted: str, value: Any, sheet: Sheet, place: str) -> None:
        """Set the key `dotted` under `path`, and remember its cell."""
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
        if any(number < top and _is_header(row, known, names) for number, row in sheet.rows):
            self.faults.append(_second_header(sheet, top))
            return
        read = {i for i, key in enumerate(keys) if key and known(header[i])}
        self.notes += sheet.seemingly_removed(rows, sorted(read))
        columns = [f"{column_letters(i)} ({shown(cell)})" for i, cell in enumerate(header)]
        for number, row in rows:
            if _is_header(row, known, names):
                self.faults.append(_second_header(sheet, number))
                return
            cells: Cells = {}
            for i, cell in ((i, cell) for i, cell in enumerate(row) if cell is not None):
                key = keys[i] if i < len(keys) else ""
                column = columns[i] if key else column_letters(i)
                if i in read and keys.count(key) == 1:
                    cells[key] = cell, sheet.place(number, column)
                elif not key:
                    fix = (
                        "Name the column. In CSV, put quotes round a cell that holds the separator."
                    )
                    self.faults.append(
                        sheet.fault(f"{str(cell)!r} has no heading", fix, number, column)
                    )
                elif isinstance(header[i], ErrorCell) and i not in refused:
                    refused.add(i)
                    fix = f"{header[i].fix}."
                    self.faults.append(sheet.fault("the heading is not valid", fix, top, column))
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
        """Add each sheet that is a table of the schema. Any other is a fault, unless hidden."""
        for name, sheet in self.sheets.items():
            shape, inner = root.at(name), "." in name
            if shape and shape.kind == "map" and not inner:
                self._tables[name] = list(self.rows(sheet, lambda x: heading(x) in _PAIR, _PAIR))
            elif shape and shape.item and shape.is_table:
                self._tables[name] = self._list_rows(sheet, shape.item, inner)
            elif not (is_note(name) or sheet.hidden) and (sheet.rows or (sheet.text or "").strip()):
                fix = (
                    f"{suggest(name, [SETTINGS, *table_names(root)])} A note's name starts with #."
                )
                self.faults.append(sheet.fault(f"there is no table {sheet.name!r}", fix))
        # Parents first, so that a child's rows find theirs.
        for name in sorted(self._tables, key=lambda name: name.count(".")):
            sheet, shape = self.sheets[name], root.at(name)
            rows = without_asides(sheet, self._tables[name], "id", self._is_used, self.notes)
            if rows and sheet.hidden:
                fix = "If it should not count, delete it or start its name with #."
                self.notes.append(sheet.fault("the sheet is hidden, but was read", fix))
            (self._read_list if shape and shape.is_table else self._read_map)(name, sheet, rows)

    def _list_rows(self, sheet: Sheet, item: Shape, inner: bool) -> list[tuple[int, Cells]]:
        def known(cell: Any) -> bool:
            return item.at(heading(cell)) is not None or (inner and heading(cell) == PARENT)

        return list(self.rows(sheet, known, [*[PARENT] * inner, *item.fields]))

    def _is_used(self, name: str) -> bool:
        return name in self._references

    @cached_property
    def _references(self) -> set[str]:
        """Every item of a cell that may refer to a row, in whichever table."""
        found = set[str]()
        for rows in self._tables.values():
            for cells in (cells for _, cells in rows if not label_of(cells)):
                # The ids of a map, such as the history, are another table's.
                own = ("name", "tags", *["id"] * (list(cells) != _PAIR))
                for text in (str(x) for key, (x, _) in cells.items() if key not in own):
                    items = [text, *re.split(r'[][{}",;:=\n]', text)]
                    found.update(item.strip().removeprefix("not ") for item in items)
        return found

    def note_repeats(self, name: str) -> None:
        """Note each row of that table that is the same as an earlier one."""
        first: dict[tuple[Any, ...], int] = {}
        for number, cells in self._tables.get(name, ()):
            earlier = first.setdefault(tuple((key, x) for key, (x, _) in cells.items()), number)
            if earlier != number:
                problem, fix = (
                    f"this repeats row {earlier}",
                    "Both count. Delete one if it is a slip.",
                )
                self.notes.append(self.sheets[name].fault(problem, fix, number))

    def _read_map(self, name: str, sheet: Sheet, rows: list[tuple[int, Cells]]) -> None:
        found = dict[str, Any]()
        for number, cells in rows:
            key = shown(cells["id"][0]) if "id" in cells else None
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

    def _read_list(self, name: str, sheet: Sheet, rows: list[tuple[int, Cells]]) -> None:
        outer, _, inner = name.partition(".")
        parents = self.document.tree.get(outer)
        listed = enumerate(parents if inner and isinstance(parents, list) else ())
        positions = {shown(row["id"]): i for i, row in listed if "id" in row}
        lists: dict[KeyPath, list[Any]] = {}
        for number, cells in rows:
            path: KeyPath = ()
            if inner:
                parent, place = cells.get(PARENT, ("", sheet.place(number, PARENT)))
                cells = {key: cell for key, cell in cells.items() if key != PARENT}
                if shown(parent) not in positions:
                    problem = f"{outer} has no id {shown(parent)!r}"
                    self.faults.append(
                        Fault(problem, suggest(parent, positions), file=sheet.file, cell=place)
                    )
                    continue
                path = outer, positions[shown(parent)]
            if path not in lists:
                lists[path], before = [], len(self.faults)
                self.put(path, inner or outer, lists[path], sheet, sheet.place())
                if len(self.faults) > before:
                    return
            self.add_row((*path, *(inner or outer).split(".")), lists[path], sheet, number, cells)

    def add_row(
        self, path: KeyPath, rows: list[Any], sheet: Sheet, number: int, cells: Cells
    ) -> None:
        """Append a row to `rows`, which is the list at `path`."""
        path = (*path, len(rows))
        rows.append({})
        self.document.cells[path] = sheet.file, sheet.place(number)
        for key, (cell, place) in cells.items():
            self.put(path, key, cell, sheet, place)

    def finish(self, root: Shape, locale: Locale) -> Document:
        """The document, with each cell in the form that its key takes."""
        tidier = Tidier(replace(locale, decimal_comma=self.decimal_comma, epoch=self._epoch))
        self.document.tree = tidier.tidy_all(self.document.tree, root)
        self.faults += tidier.faults
        self.notes += tidier.notes
        return self.document


def _is_header(row: list[Any], known: Callable[[Any], bool], names: list[str]) -> bool:
    filled = [cell for cell in row if cell is not None]
    if len(filled) < 2 or heading(filled[0]) not in names:
        return False
    headings = set(map(heading, filled))
    return len(headings) == len(filled) and all(known(x) or is_note(heading(x)) for x in filled)


def _second_header(sheet: Sheet, number: int) -> Fault:
    fix = "Keep one table to a sheet, under one header."
    return sheet.fault("a second header starts here", fix, number)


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
    """The sheets that a schema has, besides `settings`."""
    for key, shape in root.fields.items():
        if shape.is_table or shape.kind == "map":
            yield key
        if shape.is_table and shape.item and "id" in shape.item.fields:
            yield from child_tables(shape.item, f"{key}.")
