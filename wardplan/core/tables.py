"""Tables in which the decisions choose the place: `Tally` adds to one, and `pick` reads from one.

Either could be written with a condition for each place. In this form a change costs the checker
and the annealer only the few places that it touches.
"""

from __future__ import annotations

import threading
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from wardplan.core.arithmetic import Element, affine, as_expr, total
from wardplan.core.base import Condition, Derived, Expr, Node, Operand, Values, whole
from wardplan.core.errors import ModelError
from wardplan.core.logic import all_of, any_of
from wardplan.core.variables import Var, VarArray, leaves

# Each thread's latest table of each tally. Kept on the tally, threads would evict each other's.
_latest = threading.local()
_MOST_PLACES = 10**6


class Load(NamedTuple):
    """What one thing adds to a `Tally`, such as one patient's stay in a room.

    Attributes:
        row: The row that it adds to, as a number or an expression.
        column: The first column that it adds to, as a number or an expression.
        amounts: What it adds to that column and to each following one.
    """

    row: Operand
    column: Operand
    amounts: Sequence[int] = (1,)


class Placed(NamedTuple):
    """A load, validated."""

    row: Expr
    column: Expr
    amounts: tuple[int, ...]

    def share(self, row: int, column: int) -> Expr:
        """What it adds to this cell."""
        starts: dict[int, list[int]] = {}
        for offset, amount in enumerate(self.amounts):
            starts.setdefault(amount, []).append(column - offset)
        here = takes(self.row, [row])
        return total(k * (here & takes(self.column, x)) for k, x in starts.items() if k)


def _placed(row: Operand, column: Operand, amounts: Sequence[int]) -> Placed:
    if not isinstance(amounts, Iterable):
        raise ModelError(
            f"A load has an amount for each column. For one column, write [{amounts}]."
        )
    return Placed(as_expr(row), as_expr(column), tuple(map(whole, amounts)))


def takes(expr: Expr, wanted: Iterable[int]) -> Condition:
    """`expr` has one of these values, as a test of the variable itself where that can be."""
    factor, base, constant = affine(expr)
    if base is None:
        return all_of([constant in wanted])
    low, high = base.bounds
    steps = (divmod(value - constant, factor) for value in wanted)
    inside = [value for value, rest in steps if not rest and low <= value <= high]
    return base.is_in(inside) if inside else any_of([])


class Tally(Node):
    """Totals by row and column, such as occupied beds by room and day.

    `tally[row, column]` is an expression, and both count from 0. Whatever part of a load falls
    outside the table is dropped.

    Args:
        rows: The number of rows.
        columns: The number of columns.
        loads: What is added, and where. Decisions may choose each load's row and column.

    Example:
        ```python
        beds = Tally(2, 7, [Load(room[p], admitted[p], [1, 1, 1]) for p in patients])
        model.add("Beds", (beds[r, day] <= 4 for r in range(2) for day in range(7)))
        ```
    """

    def __init__(self, rows: int, columns: int, loads: Iterable[Load]) -> None:
        self.rows, self.columns = whole(rows, "a size"), whole(columns, "a size")
        self.loads = tuple(_placed(*load) for load in loads)
        bases = {affine(x)[1]: None for load in self.loads for x in load[:2]}
        found = {id(leaf): leaf for base in bases if base is not None for leaf in leaves(base)}
        flat = (v for x in found.values() for v in (x if isinstance(x, VarArray) else [x]))
        self.variables = VarArray.of(dict.fromkeys(flat))

    def children(self) -> Sequence[Node]:
        return (self.variables,)

    def __getitem__(self, place: tuple[int, int]) -> Expr:
        row, column = (whole(x, "a tally's index") for x in place)
        if not (0 <= row < self.rows and 0 <= column < self.columns):
            size = f"{self.rows} rows and {self.columns} columns, counted from 0"
            raise ModelError(f"The tally has no cell {place}. It has {size}.")
        return Cell(self, row, column)

    def table(self, values: Values) -> list[list[int]]:
        """Every total under the assignment `values`, as a list of rows. Do not change it."""
        known = vars(_latest).setdefault("tables", WeakKeyDictionary())
        key = values[self.variables.indices].tobytes()
        if self not in known or known[self][0] != key:
            table = [[0] * self.columns for _ in range(self.rows)]
            for load in self.loads:
                if 0 <= (row := load.row.value(values)) < self.rows:
                    for column, amount in enumerate(load.amounts, load.column.value(values)):
                        if 0 <= column < self.columns:
                            table[row][column] += amount
            known[self] = key, table
        found: list[list[int]] = known[self][1]
        return found

    @cached_property
    def _reach(self) -> Values:
        """Each load's first and last row and column, and its least and most amount."""
        rows = [
            [
                *load.row.bounds,
                load.column.bounds[0],
                load.column.bounds[1] + len(load.amounts) - 1,
                min((0, *load.amounts)),
                max((0, *load.amounts)),
            ]
            for load in self.loads
        ]
        return np.array(rows, dtype=np.int64).reshape(-1, 6).T.copy()

    def reaching(self, row: int, column: int) -> list[int]:
        """The positions of the loads that may add to the cell at `row` and `column`."""
        top, bottom, left, right = self._reach[:4]
        inside = (top <= row) & (row <= bottom) & (left <= column) & (column <= right)
        positions: list[int] = np.flatnonzero(inside).tolist()
        return positions

    def limits(self, row: int, column: int) -> tuple[int, int]:
        """A lower and an upper bound on the total at `row` and `column`."""
        least, most = self._reach[4:, self.reaching(row, column)].sum(axis=1).tolist()
        return least, most


class Cell(Derived):
    def __init__(self, tally: Tally, row: int, column: int) -> None:
        self.tally, self.row, self.column = tally, row, column

    def children(self) -> Sequence[Node]:
        return (self.tally,)

    def value(self, values: Values) -> int:
        return self.tally.table(values)[self.row][self.column]

    def _bounds(self) -> tuple[int, int]:
        return self.tally.limits(self.row, self.column)

    def loads(self) -> list[Placed]:
        return [self.tally.loads[i] for i in self.tally.reaching(self.row, self.column)]

    def expanded(self) -> Expr:
        return total(load.share(self.row, self.column) for load in self.loads())


class Pick(Derived):
    def __init__(self, array: VarArray, row: Expr, column: Expr, default: int) -> None:
        self.array, self.row, self.column, self.default = array, row, column, default
        self.rows = len(next(iter(array.axes.values())))
        self.columns = len(array) // max(1, self.rows)

    def children(self) -> Sequence[Node]:
        return self.array, self.row, self.column

    def at(self, row: int, column: int) -> Var | None:
        inside = 0 <= row < self.rows and 0 <= column < self.columns
        return self.array.variables[row * self.columns + column] if inside else None

    def value(self, values: Values) -> int:
        var = self.at(self.row.value(values), self.column.value(values))
        return self.default if var is None else values.item(var.index)

    def _bounds(self) -> tuple[int, int]:
        ends = [self.default, *self.array.ends]
        return min(ends), max(ends)

    def expanded(self) -> Expr:
        """An element over the places that the row and column can reach."""
        (row, rows), (column, columns) = _steps(self.row), _steps(self.column)
        if len(rows) * len(columns) > _MOST_PLACES:
            raise ModelError("pick's row or column ranges far outside the array. Narrow it.")
        found = (self.at(r, c) for r in rows for c in columns)
        items = [as_expr(self.default if var is None else var) for var in found]
        return Element(items, row * len(columns) + column)


def _steps(expr: Expr) -> tuple[Expr, range]:
    """The values that `expr` may take, and its position among them."""
    factor, base, constant = affine(expr)
    if base is None:
        return as_expr(0), range(constant, constant + 1)
    low, high = base.bounds
    return base - low, range(constant + factor * low, constant + factor * (high + 1), factor)


def pick(array: VarArray, row: Operand, column: Operand, *, default: int = 0) -> Expr:
    """The value of the variable at a place in an array, where the place may itself be decided.

    Args:
        array: The variables, as `Model.integers` gives them.
        row: The position along the first axis, counted from 0.
        column: The position along the other axes, counted from 0 with the last axis fastest.
        default: The value if the place is outside the array.

    Example:
        ```python
        nurse_on_arrival = pick(nurse_by_room_and_day, room, admitted, default=-1)
        ```
    """
    if not isinstance(array, VarArray):
        raise ModelError("pick needs an array, as model.integers(...) gives. Or use element(...).")
    return Pick(array, as_expr(row), as_expr(column), whole(default, "pick's default"))
