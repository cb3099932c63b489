"""What some rules will cost at least, while an assignment is still being made."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from operator import add, sub

from wardplan.core.base import Values
from wardplan.core.intervals import Cumulative, NoOverlap
from wardplan.core.model import Entry, Model
from wardplan.core.variables import Domain
from wardplan.propagators.compiler import Compiler
from wardplan.propagators.settled import violation_term
from wardplan.propagators.store import Store, bits
from wardplan.propagators.terms import Member, Term

Price = tuple[int, ...]
"""What a choice costs, as `Outlook` gives it. Prices compare as tuples, and smaller is better.

The hard rules and then each level have two numbers: the cost that is certain, and what hindsight
adds to it.
"""
FIRST_LEVEL = 2
"""The position in a `Price` of the first level's certain cost."""
_FEW_VALUES = 8


def plus(a: Price, b: Price) -> Price:
    """The sum of the prices `a` and `b`."""
    return tuple(map(add, a, b))


def minus(a: Price, b: Price) -> Price:
    """How much dearer `a` is than `b`."""
    return tuple(map(sub, a, b))


@dataclass(frozen=True)
class Hindsight:
    """What an earlier attempt at a schedule teaches an `Outlook`.

    Attributes:
        values: The assignment that the attempt ended with.
        broken: The entries that it left broken.
    """

    values: Values
    broken: Collection[Entry]


class Outlook:
    """Prices the choices of a method that decides one variable after another.

    A choice costs what it makes certain: the rise in the entries' lower bounds over the values that
    are still open. Variables are named by index. Use either `place` and `lift`, in any order, or
    `decide` and `exclude` with `undo`.

    Args:
        model: The model.
        entries: The entries to price.
        domains: The possible values of some variables, if they are fewer than the model's.
        hindsight: An earlier attempt. Ties then go to the choice that would have mended its broken
            entries, if the open variables took their earlier values again.
    """

    def __init__(
        self,
        model: Model,
        entries: Iterable[Entry],
        domains: Mapping[int, Domain] | None = None,
        hindsight: Hindsight | None = None,
    ) -> None:
        self.entries = list(entries)
        # While this holds every choice is free, so that a method which is short of time can end.
        self.hurried: Callable[[], bool] = bool
        self._slots = {level: 2 * rank for rank, level in enumerate(model.levels, 1)}
        self.free: Price = (0,) * (2 + 2 * len(self._slots))
        self._open, self._replay = Store(), Store()
        self._readers: dict[int, list[int]] = {}
        self._terms: list[tuple[int, int, Term, Term | None]] = []
        self._trail: list[tuple[int, int]] = []
        # For each variable that a broken entry reads, the mask of its earlier value.
        self._earlier: dict[int, int] = {}
        for var in model.variables if self.entries else ():
            self._open.add(var)
            self._replay.add(var)
        certain, replayed = Compiler(self._open), Compiler(self._replay)
        for position, entry in enumerate(self.entries):
            scope, again = entry.scope.tolist(), None
            for index in scope:
                self._readers.setdefault(index, []).append(position)
            if hindsight and entry in hindsight.broken and looks_ahead(entry):
                again = violation_term(replayed, entry.constraint)
                self._earlier |= {i: self._mask(i, hindsight.values.item(i)) for i in scope}
            slot = 0 if entry.weight is None else self._slots[entry.level]
            factor = model.whole_weight(entry) or 1
            self._terms.append((slot, factor, violation_term(certain, entry.constraint), again))
        self._full = list(self._open.full)
        for index in self._readers:
            if domains and index in domains and domains[index] != model.variables[index].domain:
                self._full[index] = self._open.mask_of(index, set(domains[index]))
            self.lift(index)

    def __bool__(self) -> bool:
        return bool(self.entries)

    def about(self, variables: Iterable[int]) -> set[int]:
        """The positions of the entries that read any of these `variables`."""
        if self.entries and self.hurried():
            return set()
        return {position for index in variables for position in self._readers.get(index, ())}

    def named(self, index: int) -> set[int]:
        """The values of the variable `index` that some entry treats unlike most of its others."""
        if index not in self._readers:
            return set()
        full, named = self._open.full[index], 0
        for term in self._open.watchers[index]:
            sides = (term.mask & full, ~term.mask & full) if type(term) is Member else (full,)
            named |= min(sides, key=int.bit_count) if full.bit_count() > _FEW_VALUES else full
        return {self._open.domains[index][i] for i in bits(named)}

    def price(self, positions: Iterable[int], *, certain: bool = False) -> Price:
        """What the entries at `positions` cost as things stand; if `certain`, without hindsight."""
        price = list(self.free)
        for position in positions:
            slot, factor, term, again = self._terms[position]
            price[slot] += factor * term.low()
            if again and not certain:
                price[slot + 1] += factor * (again.low() - term.low())
        return tuple(price)

    def charge(self, level: int, cost: int) -> Price:
        """The price of a `cost`, in the model's whole units, at one priority `level`."""
        return tuple(cost * (slot == self._slots[level]) for slot in range(len(self.free)))

    def rise(self, move: Mapping[int, int]) -> Price:
        """What `move`, a dict of values for open variables, would add to the price."""
        positions = self.about(move)
        before = self.price(positions, certain=True)
        with self.supposing():
            for index, value in move.items():
                self.decide(index, value)
            return minus(self.price(positions), before)

    def ranked(self, index: int, values: Iterable[int]) -> Iterator[int]:
        """The `values` for the variable `index`, cheapest first. Ties keep the order given."""
        if not (positions := self.about([index])):
            yield from values
            return
        floor, dear = self.price(positions, certain=True), list[tuple[Price, int, int]]()
        for value in values:
            with self.supposing():
                self.decide(index, value)
                price = self.price(positions)
            if price == floor:
                yield value
            else:
                dear.append((price, len(dear), value))
        yield from (value for _, _, value in sorted(dear))

    def place(self, index: int, value: int) -> None:
        """Give the variable `index` a `value`, until it is lifted."""
        if index in self._readers:
            self._set(index, self._mask(index, value))

    def lift(self, index: int) -> None:
        """Open the variable `index` again, after `place`."""
        if index in self._readers:
            self._set(index, self._full[index])

    def decide(self, index: int, value: int) -> None:
        """Give the variable `index` a `value`, until that is undone."""
        if index in self._readers:
            self._narrow(index, self._mask(index, value))

    def exclude(self, index: int, value: int) -> None:
        """Take `value` from the variable `index` until that is undone, unless it is the last."""
        if index in self._readers and (left := self._open.masks[index] & ~self._mask(index, value)):
            self._narrow(index, left)

    @property
    def mark(self) -> int:
        """The present state, for `undo`."""
        return len(self._trail)

    def undo(self, mark: int) -> None:
        """Take back what was decided and excluded since `mark`."""
        while len(self._trail) > mark:
            self._set(*self._trail.pop())

    @contextmanager
    def supposing(self) -> Iterator[None]:
        """A block whose decisions and exclusions are undone at its end."""
        mark = self.mark
        try:
            yield
        finally:
            self.undo(mark)

    def _mask(self, index: int, value: int) -> int:
        return self._open.span_mask(index, value, value)

    def _narrow(self, index: int, mask: int) -> None:
        if mask != self._open.masks[index]:
            self._trail.append((index, self._open.masks[index]))
            self._set(index, mask)

    def _set(self, index: int, mask: int) -> None:
        _put(self._open, index, mask)
        if index in self._earlier:
            _put(self._replay, index, mask & self._earlier[index] or mask & -mask)


def _put(store: Store, index: int, mask: int) -> None:
    """Set a domain. Most tests of a variable stay as they were, and all that rests on them can."""
    if store.masks[index] != mask:
        store.masks[index] = mask
        for term in store.watchers[index]:
            if type(term) is not Member or (term.cached and term.cached != term.measure()):
                term.forget()


def looks_ahead(entry: Entry) -> bool:
    """Whether hindsight could help: an earlier choice may spoil the entry without showing it."""
    return len(entry.scope) > 1 and not isinstance(entry.constraint, NoOverlap | Cumulative)
