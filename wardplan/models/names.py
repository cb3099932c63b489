"""Doubts about names: two spellings of one name, and a name that nothing uses."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any

from wardplan.core.errors import Fault, KeyPath
from wardplan.models.notes import listed

# Each name, with the places where it is written.
Places = Mapping[str, Sequence[KeyPath]]

_ACCENTS = re.compile("[\u0300-\u036f]")
_PARTS = re.compile(r"0*(\d+)|([^\W\d_]|[^\x00-\xbf\u2000-\u206f\u2212\ufeff])")


def plain(name: str) -> str:
    """`name` without case, accents, punctuation, spaces or leading zeros, to compare spellings.

    Separate numbers stay separate, so "1.2" is not the same as "12".
    """
    text = _ACCENTS.sub("", unicodedata.normalize("NFKD", name)).casefold()
    return "".join(letter or f"{number}." for number, letter in _PARTS.findall(text)) or name


def misspelt(kind: str, places: Places, trusted: Collection[str] = ()) -> Iterator[Fault]:
    """A note at each place of a name that another is nearly the same as.

    The spelling that is taken to be right is a `trusted` one, or else the most frequent.
    """
    alike: dict[str, list[str]] = {}
    for name in places if len(places) > 1 else ():
        alike.setdefault(plain(name), []).append(name)
    for names in (names for names in alike.values() if len(names) > 1):
        right = max(names, key=lambda name: (name in trusted, len(places[name])))
        for name in (name for name in names if name != right):
            problem = f"the {kind} {name!r} is not the same as {right!r}, and is kept apart from it"
            yield from (Fault(problem, f"Did you mean {right!r}?", path) for path in places[name])


def unused(kind: str, places: Places, fix: str, by: str = "nothing") -> Iterator[Fault]:
    """One note for all the names that nothing uses, placed at the first of them.

    Args:
        kind: What the names are, such as "tag".
        places: Each unused name, with the paths at which it is written.
        fix: What to do about it.
        by: The subject of the message, as in "no rule" uses the tag.
    """
    if names := list(places):
        what = f"the {kind} {names[0]!r}"
        others = f", nor {listed([repr(name) for name in names[1:]])}" if names[1:] else ""
        yield Fault(f"{by} uses {what}{others}", fix, places[names[0]][0])


def repeated(values: Iterable[tuple[object, KeyPath]]) -> Iterator[tuple[object, KeyPath]]:
    """Those of `values`, which are pairs of a value and its path, whose value came before."""
    seen = set()
    for value, path in values:
        if value in seen:
            yield value, path
        seen.add(value)


def namesakes(rows: Sequence[Any], key: str) -> Iterator[Fault]:
    """A note for each row that has the `name` of an earlier one: it may be one person twice.

    Args:
        rows: Objects with an `id` and a `name`.
        key: The key of their list in the data.
    """
    first: dict[str, Any] = {}
    for position, row in enumerate(rows):
        if row.name and (other := first.setdefault(plain(row.name), row)) is not row:
            problem = f"{row.id} and {other.id} are both called {row.name!r}, and count as two"
            fix = "Remove one, or tell the names apart."
            yield Fault(problem, fix, (key, position, "name"))
