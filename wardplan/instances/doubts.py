"""Notes on values that are valid, but that a person may have meant another way, in any format."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from wardplan.core.errors import Fault, KeyPath
from wardplan.instances.sheets.cells import unit_of
from wardplan.instances.sheets.shapes import Shape
from wardplan.models.calendar import WEEKDAYS
from wardplan.models.data import parse_date


def doubts(tree: Any, root: Shape) -> Iterator[Fault]:
    """What is worth a note in a document's tree."""
    for path, shape, text in _texts(tree, root, ()):
        key = str(path[-1])
        if shape.kind in ("day", "date") and text[:3].lower() in WEEKDAYS:
            yield from _wrong_weekday(text, path)
        elif unit_of(key) == "hours" and (match := re.fullmatch(r"(\d+)\.30", text)):
            problem = f"{text!r} was read as {match[1]} hours 18 minutes"
            yield Fault(problem, "For half an hour write .5, and otherwise .3.", path)
        elif shape.kind == "list" and key == "tags" and "," in text:
            yield Fault(f"{text!r} was read as one tag", "Put a list in brackets: [a, b].", path)


def _wrong_weekday(text: str, path: KeyPath) -> Iterator[Fault]:
    # Validation reports what is no date at all.
    with suppress(ValueError):
        if WEEKDAYS[(date := parse_date(text)).weekday()] != text[:3].lower():
            fix = "The date was read, and not the weekday. Correct one of them."
            yield Fault(f"{text!r} is a {date:%A}", fix, path)


def _texts(value: Any, shape: Shape | None, path: KeyPath) -> Iterator[tuple[KeyPath, Shape, str]]:
    if shape is None:
        return
    if isinstance(value, str):
        yield path, shape, value
    elif isinstance(value, list):
        for position, item in enumerate(value):
            yield from _texts(item, shape.item, (*path, position))
    elif isinstance(value, dict):
        fields = dict.fromkeys(value, shape.item) if shape.item else shape.fields_of(value)
        for key, item in value.items():
            yield from _texts(item, fields.get(key), (*path, key))
