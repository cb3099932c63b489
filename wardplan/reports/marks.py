"""Finds what is to be said at each cell or bar of a figure."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from typing import Any

from wardplan.core.places import Where


class Marks:
    """A note lands on a place if it names all of that place, and none of its None keys."""

    def __init__(self, notes: Iterable[tuple[Where, str]]) -> None:
        self._notes = list(notes)
        self._indexes: dict[tuple[str, ...], dict[tuple[Any, ...], list[str]]] = {}

    def at(self, place: Where) -> list[str]:
        if not (place and self._notes):
            return []
        if (keys := tuple(place)) not in self._indexes:
            index = self._indexes.setdefault(keys, {})
            for where, text in self._notes:
                named = (x if isinstance(x, tuple | list) else (x,) for x in map(where.get, keys))
                for spot in product(*named):
                    index.setdefault(tuple(map(str, spot)), []).append(text)
        return self._indexes[keys].get(tuple(map(str, place.values())), [])
