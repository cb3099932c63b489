"""Gives each cell of a tree the form that its key's schema takes."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass, field
from typing import Any

from wardplan.core.errors import Fault, InputError, KeyPath
from wardplan.instances import documents
from wardplan.instances.sheets.cells import Locale, as_text, shown
from wardplan.instances.sheets.formatted import ErrorCell
from wardplan.instances.sheets.misreadings import misreading
from wardplan.instances.sheets.shapes import Shape
from wardplan.models.data import parse_clock

# Keys whose items select days, and so may hold dates.
_DAY_KEYS = "days", "closed", "open"
_SEPARATORS = r"[,;\n]"
_DAY = dt.timedelta(days=1)


def _key(path: KeyPath) -> str:
    return next((key for key in reversed(path) if isinstance(key, str)), "")


def _is_one_midnight(start: Any, end: Any) -> bool:
    return isinstance(start, dt.datetime) and start == end and start.time() == dt.time()


@dataclass
class Tidier:
    """With `in_cells`, text may be a list (`a, b`), a map (`a: 1, b: 2`), or YAML."""

    locale: Locale
    in_cells: bool = True
    faults: list[Fault] = field(default_factory=list)
    notes: list[Fault] = field(default_factory=list)
    _ticked: set[str] = field(default_factory=set)
    _crossed: list[KeyPath] = field(default_factory=list)

    def tidy_all(self, tree: Any, root: Shape) -> Any:
        """The whole tree. What cannot be read is left as it is, and adds to `faults`."""
        tree = self.tidy(tree, root)
        fix = "Beside ticks it may mean no. Write yes or no."
        crossed = (path for path in self._crossed if _key(path) in self._ticked)
        self.faults += [Fault("'x' could be yes or no", fix, path) for path in crossed]
        return tree

    def tidy(self, value: Any, shape: Shape | None, path: KeyPath = ()) -> Any:
        """One part of the tree, which is at `path`."""
        if shape is None or value is None:
            return value
        try:
            return self._tidy(value, shape, path)
        except ValueError as error:
            self.faults.append(Fault(f"{shown(value)[:80]!r} is not valid", f"{error}.", path))
        except InputError as error:
            self.faults += [
                Fault(f"{str(value)[:80]!r}: {x.problem}", x.fix, path) for x in error.faults
            ]
        return value

    def _tidy(self, value: Any, shape: Shape, path: KeyPath) -> Any:
        if shape.kind in ("list", "map", "object") and not isinstance(value, dict | list):
            self._note(value, shape, path)
            value = self._opened(value, shape) if self.in_cells else value
        if isinstance(value, list):
            return [self.tidy(item, shape.item, (*path, i)) for i, item in enumerate(value)]
        if shape.kind == "list":
            item = self.tidy(value, shape.item, path)
            return [item] if self.in_cells and shape.strict and not shape.is_table else item
        if isinstance(value, dict):
            tagged = {k: self._tag(x, shape, k) for k, x in value.items()}
            fields = dict.fromkeys(value, shape.item) if shape.item else shape.fields_of(tagged)
            if all(key in fields and fields[key].kind == "clock" for key in ("start", "end")):
                value = self._ending_next_day(value, path)
            elif _is_one_midnight(value.get("start"), value.get("end")):
                # Programs write a date so, and a period of no length cannot be meant.
                value = value | {"start": value["start"].date(), "end": value["end"].date()}
            return {key: self.tidy(x, fields.get(key), (*path, key)) for key, x in value.items()}
        key = _key(path)
        text = self.locale.scalar(value, shape, key)
        if shape.kind == "text" and key in _DAY_KEYS:
            return self.locale.dates(text)
        if shape.kind == "flag" and value in ("x", "X"):
            self._crossed.append(path)
        elif shape.kind == "flag" and value in ("✓", "✔"):
            self._ticked.add(key)
        self._note(value, shape, path)
        return text

    def _note(self, cell: Any, shape: Shape, path: KeyPath) -> None:
        if self.in_cells and (found := misreading(cell, shape, _key(path))):
            self.notes.append(found.under(*path))

    def _ending_next_day(self, row: dict[str, Any], path: KeyPath) -> dict[str, Any]:
        """An end that is stored as 31:30 is 07:30, provided that is within a day of the start."""
        start, end = row.get("start") or "00:00", row.get("end")
        if not isinstance(end, dt.timedelta) or end <= _DAY:
            return row
        if not isinstance(start, dt.timedelta):
            try:
                clock = parse_clock(self.locale.clock(start, as_text(start)))
            except ValueError:
                return row
            start = dt.timedelta(hours=clock.hour, minutes=clock.minute)
        if (hours := round((end - start) / dt.timedelta(hours=1), 2)) > 24:
            problem = f"{shown(end)!r} is {hours:g} hours after the start"
            fix = (
                "An end must be within 24 hours of its start. Correct it, or split the row in two."
            )
            self.faults.append(Fault(problem, fix, (*path, "end")))
        return row | {"end": end % _DAY}

    def _tag(self, value: Any, shape: Shape, key: str) -> Any:
        field = shape.fields.get(key)
        is_tag = field and field.choices and not isinstance(value, ErrorCell)
        return self.locale.scalar(value, field) if field and is_tag else None

    def _opened(self, cell: Any, shape: Shape) -> Any:
        if not isinstance(cell, str):
            return cell
        if (text := as_text(cell)).startswith(("[", "{")):
            return documents.parse(text).tree
        items = [item.strip() for item in re.split(_SEPARATORS, text) if item.strip()]
        if shape.kind == "list":
            return items if len(items) != 1 else text
        if shape.kind == "map":
            # A decimal comma is not followed by a key of its own.
            items = re.split(rf"{_SEPARATORS}(?=[^,;\n]*[:=])", text)
            pairs = [re.fullmatch(r"\s*(.*\S)\s*[:=]\s*([^:=]*?)\s*", item) for item in items]
            found = {pair[1]: pair[2] for pair in pairs if pair}
            if len(found) < len(pairs):
                raise ValueError("Write each name once, with its value, as in `a: 1, b: 2`")
            return found
        return text
