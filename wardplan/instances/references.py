"""Finds whom or what a schedule's rows mean, where they give a name or misspell an id's case."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from wardplan.core.errors import Fault
from wardplan.instances.documents import Document
from wardplan.instances.sheets.shapes import Shape
from wardplan.models.data import Data

# A schedule's word for "nothing", which is no item's name.
_NOTHING = "off"
# One letter more or less makes another code of one this short: AL is no slip for L.
_LONGEST_CODE = 3


class _Item(NamedTuple):
    id: str
    # The ids of the items that it is listed under, such as a nurse's ward.
    within: frozenset[str]


def _folded(text: str) -> str:
    """Without case, accents, spacing, or the leading zeros that a spreadsheet drops."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(re.sub("[\u0300-\u036f]", "", letters).split()).lstrip("0") or "0"


def _words(text: str) -> tuple[str, ...]:
    """The same for "Ann Lee" and "LEE, Ann"."""
    return tuple(sorted(map(_folded, re.findall(r"[^\s,.()]+", text))))


class _List:
    """The items under one key of the problem's data, by each way to write them."""

    def __init__(self) -> None:
        self.ids: dict[str, list[_Item]] = {}
        self._spellings: dict[str | tuple[str, ...], list[_Item]] = {}
        self._found: dict[str, list[list[_Item]]] = {}

    def add(self, item: _Item, name: str) -> None:
        self.ids.setdefault(item.id, []).append(item)
        self._spellings.setdefault(_folded(item.id), []).append(item)
        for text in (name, f"{item.id} {name}") if name else ():
            self._spellings.setdefault(_words(text), []).append(item)

    def find(self, text: str, row: set[str] | None = None) -> list[str]:
        """The ids that the text fits best, of the items that the rest of the row allows."""
        if text not in self._found:
            loose = (self._spellings.get(x, []) for x in (_folded(text), _words(text)))
            self._found[text] = [self.ids.get(text, []), *loose]
        for items in self._found[text]:
            if ids := {item.id for item in items if row is None or item.within <= row}:
                return sorted(ids)
        return []


def _items(data: Data, within: frozenset[str]) -> Iterator[tuple[str, _Item, str]]:
    for key, value in vars(data).items():
        for part in value if isinstance(value, tuple) else (value,):
            if not isinstance(part, Data):
                continue
            if name := getattr(part, "id", None):
                yield key, _Item(name, within), getattr(part, "name", "")
            yield from _items(part, within | {name} if name else within)


def is_named(data: Data, text: str) -> bool:
    """Is this the id or the name of anything in a problem's data?"""
    return any(text in (item.id, name) for _, item, name in _items(data, frozenset()))


def resolve_names(document: Document, table: str, row: Shape, data: Data) -> None:
    """Put ids in place of the names in a document's table. A name that fits two is a fault.

    A column refers to the list of `data` that most of its values are found in. What is found
    nowhere is left for the problem to judge, since a history may have people who have left.
    """
    given = document.tree.get(table)
    rows = [
        (i, x)
        for i, x in enumerate(given if isinstance(given, list) else ())
        if isinstance(x, dict)
    ]
    if not rows:
        return
    lists: dict[str, _List] = {}
    for key, item, name in _items(data, frozenset()):
        lists.setdefault(key, _List()).add(item, name)
    for key in row.fields:
        plain = getattr(data, f"{key}s", None)
        for name in (x for x in plain if isinstance(x, str)) if isinstance(plain, tuple) else ():
            lists.setdefault(f"{key}s", _List()).add(_Item(name, frozenset()), "")
    columns = []
    for key in (key for key, shape in row.fields.items() if shape.kind == "text"):
        texts = {x[key].strip() for _, x in rows if isinstance(x.get(key), str)}
        if found := _list_for(key, texts, lists, data):
            columns.append((key, found))
    # A ward must be known before its nurse can be.
    columns.sort(key=lambda column: len(next(iter(column[1].ids.values()))[0].within))
    for position, cells in rows:
        for key, found in columns:
            if not isinstance(text := cells.get(key), str) or text == _NOTHING:
                continue
            ids = found.find(text.strip(), {x for x in cells.values() if isinstance(x, str)})
            if len(ids) == 1:
                cells[key] = ids[0]
            elif ids:
                problem = f"{text!r} could be {' or '.join(ids)}"
                document.faults.append(Fault(problem, "Write the id.", (table, position, key)))
            elif len(text) <= _LONGEST_CODE and text.replace("/", "").isalpha():
                document.fixes[table, position, key] = (
                    f"Choose from {', '.join(list(found.ids)[:16])}."
                )


def _list_for(key: str, texts: set[str], lists: dict[str, _List], data: Data) -> _List | None:
    # A column such as `room` has its list's name.
    if (plural := f"{key}s") in lists or hasattr(data, plural):
        return lists.get(plural)

    def fit(found: _List) -> tuple[int, int]:
        return sum(bool(found.find(x)) for x in texts), len(texts & found.ids.keys())

    best = max(lists.values(), key=fit, default=None)
    return best if best and fit(best)[0] else None
