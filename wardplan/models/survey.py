"""One pass over validated data, which gathers what the marks of its schema point at."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple, get_args

from wardplan.core.errors import KeyPath
from wardplan.models.data import Data
from wardplan.models.marks import Mark, Name
from wardplan.models.validation import schemas_in


class _Field(NamedTuple):
    key: str
    marks: tuple[Mark | Name, ...]
    nested: bool


def _marks_in(annotation: Any) -> Iterator[Mark | Name]:
    if isinstance(annotation, Mark | Name):
        yield annotation
    for inner in get_args(annotation):
        yield from _marks_in(inner)


@cache
def _fields(schema: type[Data]) -> list[_Field]:
    """Those that have a mark or hold more data. The rest need no visit."""
    fields = []
    for key, info in schema.model_fields.items():
        marks = tuple(mark for x in (*info.metadata, info.annotation) for mark in _marks_in(x))
        fields.append(_Field(key, marks, any(schemas_in(info.annotation))))
    return [field for field in fields if field.marks or field.nested]


def _each(value: Any, path: KeyPath) -> Iterator[tuple[Any, KeyPath]]:
    if isinstance(value, tuple | list):
        yield from ((item, (*path, i)) for i, item in enumerate(value))
    elif isinstance(value, dict):
        yield from ((key, (*path, key)) for key in value)
    else:
        yield value, path


def _is_table(value: Any) -> bool:
    return (
        isinstance(value, tuple | list) and bool(value) and all(isinstance(x, Data) for x in value)
    )


class Survey:
    """The `rows` of the data, its `tables` of rows, its `marked` values and its `names` by kind.

    Each comes with its key path. `defined` and `mentioned` divide the names by their mark.
    """

    def __init__(self, data: Data) -> None:
        self.rows: list[tuple[Data, KeyPath]] = []
        self.tables: list[tuple[tuple[Any, ...], KeyPath]] = []
        self.marked: list[tuple[Mark, Any, Data, KeyPath]] = []
        self.names: dict[str, dict[str, list[KeyPath]]] = defaultdict(dict)
        self.defined: dict[str, dict[str, list[KeyPath]]] = defaultdict(dict)
        self.mentioned: dict[str, set[str]] = defaultdict(set)
        if isinstance(data, Data):
            self._visit(data, ())

    def _visit(self, row: Data, path: KeyPath) -> None:
        self.rows.append((row, path))
        for key, marks, nested in _fields(type(row)):
            if (value := getattr(row, key)) is None or value == "":
                continue
            if nested and _is_table(value):
                self.tables.append((value, (*path, key)))
            for item, place in _each(value, (*path, key)):
                if nested and isinstance(item, Data):
                    self._visit(item, place)
                for mark in marks:
                    if isinstance(mark, Name):
                        self._name(mark, item, place)
                    else:
                        self.marked.append((mark, item, row, place))

    def _name(self, mark: Name, name: str, place: KeyPath) -> None:
        self.names[mark.kind].setdefault(name, []).append(place)
        if mark.defines:
            self.defined[mark.kind].setdefault(name, []).append(place)
        else:
            self.mentioned[mark.kind].add(name)
