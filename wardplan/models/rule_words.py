"""The text in a rule's Python code, which shows the names that the rule may use."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from types import CodeType, FunctionType

_MOST_OBJECTS = 50_000


def words_in(functions: Iterable[object]) -> set[str]:
    """The strings in these functions, in the values that they name, and in their helpers.

    A rule can test `"senior" in person.tags`, which no selection would see.
    """
    words: set[str] = set()
    seen: dict[int, object] = {}
    waiting = list(functions)
    while waiting and len(seen) < _MOST_OBJECTS:
        if isinstance(item := waiting.pop(), str):
            words.add(item.removeprefix("not "))
        elif id(item) not in seen:
            seen[id(item)] = item
            waiting += _parts(item)
    return words


def _parts(item: object) -> Iterator[object]:
    if isinstance(item, FunctionType):
        yield from (item.__code__, item.__defaults__, item.__kwdefaults__)
        for cell in item.__closure__ or ():
            try:
                yield cell.cell_contents
            except ValueError:  # The variable has no value yet.
                continue
        for value in map(item.__globals__.get, _names(item.__code__)):
            # A library's functions know nothing of this hospital's names.
            if not isinstance(value, FunctionType) or value.__module__ == item.__module__:
                yield value
    elif isinstance(item, CodeType):
        yield from item.co_consts
    elif isinstance(item, partial):
        yield from (item.func, item.args, item.keywords)
    elif isinstance(item, dict):
        yield from (*item, *item.values())
    elif isinstance(item, tuple | list | set | frozenset):
        yield from item


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)
