"""Restates constraints on the variables of another model."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from wardplan.core.base import Node
from wardplan.core.model import Entry
from wardplan.core.sequences import Pattern
from wardplan.core.variables import Var, VarArray

_PLAIN = int, str, frozenset, range, Pattern, type(None)


class Transplant:
    """`adopt` makes the new variable for an old one: for `variables`, and any others that are met.

    What was shared stays shared.
    """

    def __init__(self, variables: Iterable[Var], adopt: Callable[[Var], Var]) -> None:
        self._adopt = adopt
        self._made: dict[int, Any] = {}
        # An id names its object only while that lives.
        self._originals: list[Any] = []
        # The new index of each old one, in the order of adoption.
        self.index: dict[int, int] = {}
        self.of(list(variables))

    def entry(self, entry: Entry, **changes: Any) -> Entry:
        scope = np.array(sorted(map(self.index.__getitem__, entry.scope.tolist())), dtype=np.intp)
        return replace(entry, constraint=self.of(entry.constraint), scope=scope, **changes)

    def of(self, item: Any) -> Any:
        kind = type(item)
        if kind is tuple or kind is list:
            return kind([x if type(x) is int else self.of(x) for x in item])
        if isinstance(item, _PLAIN):
            return item
        if id(item) not in self._made:
            self._originals.append(item)
            self._made[id(item)] = self._copy(item)
        return self._made[id(item)]

    def _copy(self, item: Any) -> Any:
        if isinstance(item, Var):
            variable = self._adopt(item)
            self.index[item.index] = variable.index
            return variable
        if isinstance(item, VarArray):
            return VarArray(self.of(item.variables), item.axes)
        # A user's constraint class may keep its variables in anything.
        if isinstance(item, tuple):
            return tuple.__new__(type(item), map(self.of, item))
        if isinstance(item, set):
            return set(map(self.of, item))
        if isinstance(item, Node):
            node = self._made[id(item)] = object.__new__(type(item))
            vars(node).update({name: self.of(value) for name, value in vars(item).items()})
            return node
        return self._holder(item)

    def _holder(self, item: Any) -> Any:
        if (new := copy.copy(item)) is item:
            return item
        self._made[id(item)] = new
        if isinstance(item, dict):
            new.clear()
            new.update({self.of(key): self.of(value) for key, value in item.items()})
        slots = (name for kind in type(item).__mro__ for name in vars(kind).get("__slots__", ()))
        for name in (*getattr(item, "__dict__", ()), *slots):
            if not name.startswith("__") and hasattr(item, name):
                object.__setattr__(new, name, self.of(getattr(item, name)))
        return new
