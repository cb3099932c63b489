"""Constraints along a row of variables: forbidden patterns and automata."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property

from wardplan.core.arithmetic import as_expr
from wardplan.core.base import Breach, Constraint, Node, Values, whole
from wardplan.core.counting import element, weighted_count
from wardplan.core.errors import ModelError
from wardplan.core.logic import all_of
from wardplan.core.places import Unit
from wardplan.core.variables import Var, VarArray, value_set


class Pattern:
    """A sequence of consecutive values that `Forbid` rules out, such as a night and then an early.

    Args:
        steps: For each position in turn, the value or values that match there.
        amount: What each occurrence adds to the violation.
        starts: The positions at which the first step may fall; by default any. The row begins at 0,
            and its history has negative positions.
        anchor: The step at which an occurrence is reported, counted from 0.
        says: The message for an occurrence.
    """

    def __init__(
        self,
        steps: Iterable[Iterable[int] | int],
        *,
        amount: int = 1,
        starts: Iterable[int] | None = None,
        anchor: int = 0,
        says: str = "a forbidden sequence",
    ) -> None:
        self.steps = tuple(map(value_set, steps))
        self.amount = whole(amount, "a pattern's amount")
        self.starts = None if starts is None else value_set(starts)
        self.anchor, self.says = anchor, says
        if not self.steps or self.amount <= 0 or not 0 <= anchor < len(self.steps):
            raise ModelError("A pattern needs steps, a positive amount, and an anchor among them.")


class Forbid(Constraint):
    """None of the patterns occurs along a row of variables.

    An occurrence counts when it ends inside the row and begins no earlier than the history: nothing
    is assumed about what lies beyond either edge.

    Args:
        row: The variables in order, such as one nurse's days.
        patterns: The sequences to rule out.
        history: The known values that came just before the row, oldest first.

    Example:
        ```python
        model.add("Rest", Forbid(duty["Ann", :], [Pattern([NIGHT, {EARLY, LATE}])]))
        ```
    """

    def __init__(
        self, row: Iterable[Var], patterns: Iterable[Pattern], *, history: Iterable[int] = ()
    ) -> None:
        self.row = VarArray.of(row)
        self.patterns = tuple(patterns)
        self.history = tuple(map(whole, history))

    def children(self) -> Sequence[Node]:
        return (self.row,)

    def starts(self, pattern: Pattern) -> Sequence[int]:
        """The positions where an occurrence of `pattern` would count."""
        length = len(pattern.steps)
        fits = range(max(-len(self.history), 1 - length), len(self.row) - length + 1)
        return fits if pattern.starts is None else [i for i in fits if i in pattern.starts]

    @cached_property
    def _start_bits(self) -> list[int]:
        past = len(self.history)
        return [sum(1 << (i + past) for i in self.starts(pattern)) for pattern in self.patterns]

    def _occurrences(self, values: Values) -> Iterator[tuple[Pattern, int]]:
        """Each pattern that occurs, with one bit per start; bit 0 is the first day of history."""
        positions: dict[int, int] = {}
        for i, value in enumerate((*self.history, *values[self.row.indices].tolist())):
            positions[value] = positions.get(value, 0) | 1 << i
        fitting: dict[frozenset[int], int] = {}
        for pattern, found in zip(self.patterns, self._start_bits, strict=True):
            for offset, step in enumerate(pattern.steps):
                if step not in fitting:
                    fitting[step] = sum([bits for v, bits in positions.items() if v in step])
                found &= fitting[step] >> offset
                if not found:
                    break
            else:
                yield pattern, found

    def violation(self, values: Values) -> int:
        return sum([p.amount * found.bit_count() for p, found in self._occurrences(values)])

    def anchor(self, pattern: Pattern, start: int) -> Var:
        """The variable at which to report an occurrence of `pattern` from position `start`."""
        return self.row.variables[max(0, start + pattern.anchor)]

    def breaches(self, values: Values, unit: Unit) -> Iterator[Breach]:
        for pattern, found in self._occurrences(values):
            for bit in range(found.bit_length()):
                if found >> bit & 1:
                    about = self.anchor(pattern, bit - len(self.history))
                    yield Breach(pattern.amount, pattern.says, (about,))

    def open_windows(self) -> Iterator[tuple[Pattern, int, list[tuple[Var, frozenset[int]]]]]:
        """Every occurrence that the history leaves possible: pattern, start, and steps to come."""
        for pattern in self.patterns:
            for start in self.starts(pattern):
                steps = list(enumerate(pattern.steps, start))
                if all(self.history[i] in step for i, step in steps if i < 0):
                    yield pattern, start, [(self.row.variables[i], s) for i, s in steps if i >= 0]

    def decompose(self) -> Iterator[Constraint]:
        for pattern, _, steps in self.open_windows():
            occurs = all_of(var.is_in(step) for var, step in steps)
            yield ~occurs if pattern.amount == 1 else pattern.amount * occurs <= 0


class Automaton(Constraint):
    """A finite automaton accepts the values along a row of variables: the `regular` constraint.

    A value with no transition adds 1 to the violation and leaves the state as it is. Ending in a
    state that is not accepting adds 1 more.

    Args:
        row: The variables in order.
        transitions: The next state for each allowed pair `(state, value)`.
        start: The state before the first variable.
        accepting: The states in which the row may end; by default all.

    Example:
        ```python
        # The state counts days worked in a row, and there is no transition for a third.
        steps = {(0, WORK): 1, (1, WORK): 2, (0, OFF): 0, (1, OFF): 0, (2, OFF): 0}
        model.add("At most two days in a row", Automaton(days, steps, start=0))
        ```
    """

    def __init__(
        self,
        row: Iterable[Var],
        transitions: Mapping[tuple[Hashable, int], Hashable],
        *,
        start: Hashable,
        accepting: Iterable[Hashable] | None = None,
    ) -> None:
        self.row = VarArray.of(row)
        names = [start, *(state for state, _ in transitions), *transitions.values()]
        # States are numbered from 0, the start.
        states = {name: i for i, name in enumerate(dict.fromkeys(names))}
        self.size = len(states)
        self.transitions = {(states[a], whole(v)): states[b] for (a, v), b in transitions.items()}
        final = list(states if accepting is None else accepting)
        if unknown := [name for name in final if name not in states]:
            raise ModelError(f"The accepting state {unknown[0]!r} appears in no transition.")
        self.accepting = frozenset(states[name] for name in final)

    def children(self) -> Sequence[Node]:
        return (self.row,)

    def breaches(self, values: Values, unit: Unit) -> Iterator[Breach]:
        state = 0
        for var in self.row:
            step = state, var.value(values)
            if step not in self.transitions:
                yield Breach(1, f"{step[1]} may not come at this point", (var,))
            state = self.transitions.get(step, state)
        if state not in self.accepting:
            yield Breach(1, "the sequence may not end here", self.row.variables[-1:])

    def violation(self, values: Values) -> int:
        return sum(breach.amount for breach in self.breaches(values, Unit()))

    def decompose(self) -> Iterator[Constraint]:
        # Column 0 stands for every value that no transition mentions.
        symbols = [None, *sorted({value for _, value in self.transitions})]
        columns = {value: i for i, value in enumerate(symbols) if value is not None}
        cells = [(state, value) for state in range(self.size) for value in symbols]
        moves = [None if v is None else self.transitions.get((s, v)) for s, v in cells]
        missing = [as_expr(move is None) for move in moves]
        after = [as_expr(s if to is None else to) for (s, _), to in zip(cells, moves, strict=True)]
        state = as_expr(0)
        for var in self.row:
            cell = state * len(symbols) + weighted_count([var], columns)
            yield element(missing, cell) == 0
            state = element(after, cell)
        yield state.is_in(self.accepting)
