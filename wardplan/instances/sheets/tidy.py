"""Gives each cell of a tree the form that its key's schema takes."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

from wardplan.core.errors import Fault, InputError, KeyPath
from wardplan.instances import documents
from wardplan.instances.sheets.cells import Locale, as_text
from wardplan.instances.sheets.shapes import Shape

# Keys whose items select days, and so may hold dates.
_DAY_KEYS = "days", "closed", "open"
_SEPARATORS = r"[,;\n]"


@dataclass
class Tidier:
    """With `in_cells`, text may be a list (`a, b`), a map (`a: 1, b: 2`), or YAML."""

    locale: Locale
    in_cells: bool = True
    faults: list[Fault] = field(default_factory=list)

    def tidy(self, value: Any, shape: Shape | None, path: KeyPath = ()) -> Any:
        if shape is None or value is None:
            return value
        try:
            return self._tidy(value, shape, path)
        except ValueError as error:
            self.faults.append(Fault(f"{str(value)[:80]!r} is not valid", f"{error}.", path))
        except InputError as error:
            self.faults += [
                Fault(f"{str(value)[:80]!r}: {x.problem}", x.fix, path) for x in error.faults
            ]
        return value

    def _tidy(self, value: Any, shape: Shape, path: KeyPath) -> Any:
        if shape.kind in ("list", "map", "object") and not isinstance(value, dict | list):
            value = self._opened(value, shape) if self.in_cells else value
        if isinstance(value, list):
            return [self.tidy(item, shape.item, (*path, i)) for i, item in enumerate(value)]
        if shape.kind == "list":
            return self.tidy(value, shape.item, path)
        if isinstance(value, dict):
            tagged = {k: self._tag(x, shape, k) for k, x in value.items()}
            fields = dict.fromkeys(value, shape.item) if shape.item else shape.fields_of(tagged)
            return {key: self.tidy(x, fields.get(key), (*path, key)) for key, x in value.items()}
        text = self.locale.scalar(value, shape)
        key = next((key for key in reversed(path) if isinstance(key, str)), "")
        return self.locale.dates(text) if shape.kind == "text" and key in _DAY_KEYS else text

    def _tag(self, value: Any, shape: Shape, key: str) -> Any:
        field = shape.fields.get(key)
        return self.locale.scalar(value, field) if field and field.choices else None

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
