"""Picks people, shifts, rooms and the like by id or tag."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from typing import Any, Generic, TypeVar

from wardplan.core.errors import Fault, InputError, ModelError
from wardplan.models.data import unknown
from wardplan.models.notes import held

T = TypeVar("T")

Selection = Any
"""An id, a tag or an object; several of them; or None for all. "not X" takes X away."""


def words(selection: Selection) -> tuple[str, ...]:
    """The terms of `selection` as text. An object stands for its id."""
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
    """Work out a selection: what its plain terms name, less what its "not" terms name.

    Args:
        terms: The terms, as `words` gives them.
        find: Gives the things that one term names.
        everything: What to take away from, if there are only "not" terms.
    """
    plain = [term for term in terms if not term.startswith("not ")]
    chosen = {x for term in plain for x in find(term)} if plain or not terms else set(everything)
    return chosen.difference(*(find(term[4:].strip()) for term in terms if term not in plain))


class Directory(Generic[T]):
    """Looks up people, rooms and the like by id or tag.

    Args:
        items: Objects with an `id`, and perhaps `tags`.
        what: What messages call one of them, such as "person".
        key: The key in a rule's data at which a bad selection is reported, such as "staff".

    Example:
        ```python
        staff = Directory(data.staff, "person", "staff")
        staff.select(["senior", "not N07"])
        ```
    """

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
        """The object for `item`, an id or an object. An unknown id is an InputError at `path`."""
        name = str(getattr(item, "id", item))
        if name not in self.by_id:
            raise unknown(self.what, name, self.by_id, *path)
        return self.by_id[name]

    def select(self, selection: Selection, key: str = "") -> tuple[T, ...]:
        """The items that `selection` names, in the data's order. A fault is reported at `key`."""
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
    """Faults for the ids and tags of `items` that a selection could not tell apart.

    Args:
        items: Objects with an `id`, and perhaps `tags`.
        key: The key of their list in the data.
    """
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
    """Raise an InputError with all the `faults`, if there are any."""
    if found := list(faults):
        raise InputError(*found)


def collect(action: Callable[[T], object], items: Iterable[T], key: str = "") -> list[Fault]:
    """Call a function on every item, and gather its faults instead of stopping at the first.

    Args:
        action: The function. It may raise InputError or ModelError, and make notes.
        items: What to call it on.
        key: The key of the items' list in the data. Faults and notes are placed under it, at their
            item's position.

    Example:
        ```python
        refuse(collect(self.apply, self.data.rules, "rules"))
        ```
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
    """A note for each row in which a selection is given but selects nothing.

    Args:
        rows: The objects to look through.
        key: The key of their list in the data.
        **selectors: For each field to test, the function that works out its selection.
    """
    for name, select in selectors.items():
        given = [vars(row).get(name) for row in rows]
        empty = {terms for terms in set(given) - {None} if not len(select(terms))}
        for position, terms in enumerate(given if empty else ()):
            if terms in empty:
                problem = f"{', '.join(terms or ()) or 'an empty list'} selects no {name}"
                fix = "Check it against the period and the lists. For all, leave it out."
                yield Fault(problem, fix, (key, position, name))
