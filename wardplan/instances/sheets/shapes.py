"""What kind of value each key of a schema takes, which is what gives a cell its meaning."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from types import UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel, BeforeValidator

from wardplan.models.validation import tags_of

Kind = Literal["text", "number", "flag", "date", "day", "moment", "clock", "list", "map", "object"]
_SCALARS: list[tuple[set[type], Kind]] = [
    ({dt.datetime}, "moment"),
    ({dt.date, int}, "day"),
    ({dt.date}, "date"),
    ({dt.time}, "clock"),
    ({bool}, "flag"),
    ({str}, "text"),
    ({int}, "number"),
    ({float}, "number"),
]


@dataclass(frozen=True)
class Shape:
    """A field's type, reduced to what a reader of spreadsheets needs to know.

    Attributes:
        kind: "text", "number", "flag", "date", "day", "moment", "clock", "list", "map" or "object".
        item: For a list or map, the shape of its items.
        schemas: For an object, its pydantic class; or several, if a tag tells them apart.
        choices: The values allowed, if there are only certain ones.
        strict: Whether it is a plain tuple, for which one item cannot stand as it can for `Many`.
    """

    kind: Kind
    item: Shape | None = None
    schemas: tuple[type[BaseModel], ...] = ()
    choices: tuple[str, ...] = ()
    strict: bool = False

    @property
    def is_table(self) -> bool:
        """Whether it is a list of objects, which a sheet holds as rows."""
        return self.kind == "list" and self.item is not None and self.item.kind == "object"

    @cached_property
    def _each(self) -> list[tuple[list[Any], dict[str, Shape]]]:
        return [
            (
                tags_of(x),
                {k: shape_of(f.rebuild_annotation()) for k, f in x.model_fields.items()},
            )
            for x in self.schemas
        ]

    @cached_property
    def fields(self) -> dict[str, Shape]:
        """The shape of each field of an object, over all its schemas."""
        found: dict[str, Shape] = {}
        for _, fields in self._each:
            for key, shape in fields.items():
                known = found.get(key, shape)
                found[key] = (
                    Shape("text", choices=known.choices + shape.choices) if shape.choices else known
                )
        return found

    def fields_of(self, given: Mapping[str, Any]) -> dict[str, Shape]:
        """The shapes of the fields of the one schema that the tag in `given` selects."""
        for tags, fields in self._each if len(self._each) > 1 else ():
            if any(given.get(key) in tags for key, shape in fields.items() if shape.choices):
                return fields
        return self.fields

    def at(self, dotted: str) -> Shape | None:
        """The shape under a `dotted` name such as "open.start", or None if there is no such field.

        A list of objects may stand for its one item.
        """
        shape: Shape | None = self
        for key in dotted.split("."):
            shape = shape and (shape.item if shape.is_table else shape)
            shape = shape and shape.fields.get(key)
        return shape


def _leaves(annotation: Any) -> list[Any]:
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _leaves(parts[0])
    if origin in (Union, UnionType):
        return [leaf for part in parts for leaf in _leaves(part)]
    return [] if annotation is type(None) else [annotation]


def _is_prepared(annotation: Any) -> bool:
    """Whether a validator of its own sees the value before the type does."""
    is_wrapper = get_origin(annotation) in (Annotated, Union, UnionType)
    return isinstance(annotation, BeforeValidator) or (
        is_wrapper and any(map(_is_prepared, get_args(annotation)))
    )


def shape_of(annotation: Any) -> Shape:
    leaves = _leaves(annotation)
    origin, parts = get_origin(leaves[0]), get_args(leaves[0])
    if origin is tuple:
        return Shape("list", shape_of(parts[0]), strict=not _is_prepared(annotation))
    if origin is dict:
        return Shape("map", shape_of(parts[1]))
    if origin is Literal:
        return Shape("text", choices=tuple(map(str, parts)))
    if isinstance(leaves[0], type) and issubclass(leaves[0], BaseModel):
        return Shape("object", schemas=tuple(leaves))
    return Shape(next((kind for types, kind in _SCALARS if types <= set(leaves)), "text"))
