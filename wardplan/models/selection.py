"""Picks people, shifts, rooms and the like by id or tag."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from typing import Any, Generic, TypeVar

from wardplan.core.errors import Fault, InputError, ModelError
from wardplan.models.data import unknown
from wardplan.models.notes import held

T = TypeVar("T")

# An id, a tag or an object; several of them; or None for all. "not X" takes X away.
Selection = Any


def words(selection: Selection) -> tuple[str, ...]:
    if (
        isinstance(selection, str)
        or hasattr(selection, "id")
        or not isinstance(selection, Iterable)
    ):
        selection = [selection]
    return tuple(str(getattr(item, "id", item)) for item in selection)


def combine(
    terms: Sequence[str], find: Callable[[str], Iterable[T]], everything: Iterable[T]
) -> set[T]:
    """What the plain terms name, less what the "not" terms name."""
    plain = [term for term in terms if not term.startswith("not ")]
    chosen = {x for term in plain for x in find(term)} if plain or not terms else set(everything)
    return chosen.difference(*(find(term[4:].strip()) for term in terms if term not in plain))


class Directory(Generic[T]):
    """Things with an `id` and perhaps `tags`. `key` is where faults point in a rule's data."""

    def __init__(self, items: Iterable[T], what: str, key: str) -> None:
        self.items, self.what, self.key = tuple(items), what, key
        self.by_id: dict[str, T] = {item.id: item for item in self.items}  # type: ignore[attr-defined]
        self.position = {name: i for i, name in enumerate(self.by_id)}
        self._named: dict[str, list[int]] = {name: [i] for name, i in self.position.items()}
        for i, item in enumerate(self.items):
            for tag in getattr(item, "tags", ()):
                self._named.setdefault(tag, []).append(i)
        self._cache: dict[tuple[str, ...], tuple[T, ...]] = {}

    def one(self, item: Any, *path: str | int) -> T:
        name = str(getattr(item, "id", item))
        if name not in self.by_id:
            raise unknown(self.what, name, self.by_id, *path)
        return self.by_id[name]

    def select(self, selection: Selection, key: str = "") -> tuple[T, ...]:
        """The chosen items, in the order of the data."""
        if selection is None:
            return self.items

        def find(term: str) -> list[int]:
            if term not in self._named:
                raise unknown(f"{self.what} or tag", term, self._named, key or self.key)
            if term not in self.by_id and (gathered := held()):
                gathered.selected.add((self.items[self._named[term][0]].id, term))  # type: ignore[attr-defined]
            return self._named[term]

        terms = words(selection)
        if terms not in self._cache:
            chosen = combine(terms, find, range(len(self.items)))
            self._cache[terms] = tuple(self.items[i] for i in sorted(chosen))
        return self._cache[terms]


def ambiguous_names(items: Sequence[Any], key: str) -> Iterator[Fault]:
    """Faults for ids and tags that a selection could not tell apart."""
    ids: set[str] = set()
    for position, item in enumerate(items):
        if item.id in ids or item.id.startswith("not "):
            problem = "is used twice" if item.id in ids else "starts with 'not'"
            yield Fault(f"the id {item.id!r} {problem}", "Choose another.", (key, position, "id"))
        ids.add(item.id)
    for position, item in enumerate(items):
        for tag in ids.intersection(getattr(item, "tags", ())) - {item.id}:
            yield Fault(f"the tag {tag!r} is also an id", "Rename one.", (key, position, "tags"))


def refuse(faults: Iterable[Fault]) -> None:
    if found := list(faults):
        raise InputError(*found)


def collect(action: Callable[[T], object], items: Iterable[T], key: str = "") -> list[Fault]:
    """Apply `action` to every item and gather the faults, placed under `key` if one is given.

    The notes that it makes are placed there too.
    """
    faults: list[Fault] = []
    notes = gathered.notes if (gathered := held()) else []
    for position, item in enumerate(items):
        path, known = (key, position) if key else (), len(notes)
        try:
            action(item)
        except InputError as error:
            faults += [fault.under(*path) for fault in error.faults]
        except ModelError as error:
            faults.append(Fault(str(error).rstrip("."), path=path))
        if len(notes) > known:
            notes[known:] = [fault.under(*path) for fault in notes[known:]]
    return faults


def selecting_nothing(
    rows: Sequence[Any], key: str, **selectors: Callable[[Selection], Sized]
) -> Iterator[Fault]:
    """A note for each row whose field, named by a keyword, is given and selects nothing."""
    for name, select in selectors.items():
        given = [vars(row).get(name) for row in rows]
        empty = {terms for terms in set(given) - {None} if not len(select(terms))}
        for position, terms in enumerate(given if empty else ()):
            if terms in empty:
                problem = f"{', '.join(terms or ()) or 'an empty list'} selects no {name}"
                fix = "Check it against the period and the lists. For all, leave it out."
                yield Fault(problem, fix, (key, position, name))
