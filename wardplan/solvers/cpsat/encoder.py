"""Lowers constraints to CP-SAT, as requirements or as costs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from wardplan.core.base import Condition, Constraint, Expr
from wardplan.core.intervals import Cumulative, NoOverlap
from wardplan.core.logic import AllOf, AnyOf, Between, Implies, Not
from wardplan.core.relations import AllDifferent, Table
from wardplan.core.rules import Cost
from wardplan.core.sequences import Automaton, Forbid, Pattern
from wardplan.core.variables import Var
from wardplan.solvers.cpsat.builder import FALSE, TRUE, Linear
from wardplan.solvers.cpsat.resources import Resources

Window = list[tuple[int, frozenset[int]]]


class Encoder(Resources):
    def require(self, constraint: Constraint, when: Sequence[int] = ()) -> None:
        """The constraint must hold whenever all the literals `when` do."""
        builder = self.builder
        if FALSE in when:
            return
        when = [literal for literal in when if literal != TRUE]
        unless = [~literal for literal in when]
        match constraint:
            case Between(expr=Var(), low=int(low)) if low == constraint.high:
                builder.clause([*unless, self.literal(constraint)])
            case Between():
                builder.require(self.linear(constraint.expr), constraint.low, constraint.high, when)
            case AllOf():
                for item in constraint.items:
                    self.require(item, when)
            case AnyOf():
                builder.clause([*unless, *map(self.literal, constraint.items)])
            case Not(inner=AllOf(items=items)):
                builder.clause([*unless, *(~self.literal(item) for item in items)])
            case Implies():
                self.require(constraint.then, [*when, self.literal(constraint.when)])
            case Condition():
                builder.clause([*unless, self.literal(constraint)])
            case Forbid():
                for _, window in self._windows(constraint):
                    self._forbid(window, unless)
            case NoOverlap():
                self.no_overlap(constraint, when)
                for pair in constraint.pairs_with_longer_setup():
                    self.require(pair, when)
            case Cumulative():
                self.cumulative(constraint, when)
            case AllDifferent() if not when and not constraint.ignore:
                self._over("all_diff", constraint.items)
            case AllDifferent() if all(map(self._is_listed, constraint.items)):
                self._each_value_once(constraint, when)
            case Table() if not when and constraint.items and constraint.rows:
                self._table(constraint)
            case Automaton() if not when and len(constraint.row) and constraint.transitions:
                self._automaton(constraint)
            case _:
                for part in constraint.parts:
                    self.require(part, when)

    def cost(self, constraint: Constraint, when: Sequence[int] = ()) -> Linear:
        """No less than the violation, and equal to it once minimised; 0 unless `when` hold."""
        builder, total = self.builder, Linear()
        if FALSE in when:
            return total
        match constraint:
            case Between(low=low, high=high):
                linear = self.linear(constraint.expr)
                if low is not None:
                    total.add(builder.excess(Linear(low).add(linear, -1), when))
                if high is not None:
                    total.add(builder.excess(Linear(-high).add(linear), when))
            case AllOf():
                for item in constraint.items:
                    total.add(self.cost(item, when))
            case Implies():
                return self.cost(constraint.then, [*when, self.literal(constraint.when)])
            case Condition() if when:
                total.add_literal(builder.all_of([*when, ~self.literal(constraint)]))
            case Condition():
                return Linear(1).add(self.linear(constraint), -1)
            case Cost():
                switch = Linear().add_literal(builder.all_of(when))
                return builder.product(switch, self.linear(constraint.expr))
            case Forbid():
                for pattern, window in self._windows(constraint):
                    steps = [self.member(index, step) for index, step in window]
                    total.add_literal(builder.all_of([*when, *steps]), pattern.amount)
            case _:
                for part in constraint.parts:
                    total.add(self.cost(part, when))
        return total

    def _windows(self, forbid: Forbid) -> Iterator[tuple[Pattern, Window]]:
        """Each occurrence that the fixed values leave possible, as tests on free variables."""
        past, indices = len(forbid.history), forbid.row.indices
        free = np.concatenate([np.zeros(past, bool), self.is_free[indices]])
        known = [*forbid.history, *self.values[indices].tolist()]
        variables = [None] * past + [i if i in self.domains else None for i in indices.tolist()]
        steps = {step for pattern in forbid.patterns for step in pattern.steps}
        may = {step: free | np.fromiter(map(step.__contains__, known), bool) for step in steps}
        for pattern in forbid.patterns:
            starts = np.array(forbid.starts(pattern), dtype=np.intp) + past
            for offset, step in enumerate(pattern.steps):
                starts = starts[may[step][starts + offset]]
            for start in starts.tolist():
                pairs = zip(
                    variables[start : start + len(pattern.steps)], pattern.steps, strict=True
                )
                yield pattern, [(index, step) for index, step in pairs if index is not None]

    def _forbid(self, window: Window, unless: Sequence[int]) -> None:
        builder = self.builder
        if len(window) == 2 and not unless:
            # One at-most-one over both days' values is the tightest linear form of a pair.
            first, second = (self.members(index, step) for index, step in window)
            if first and second and window[0][0] != window[1][0]:
                builder.constraint().at_most_one.literals.extend(first + second)
                return
        builder.clause([*unless, *(~self.member(index, step) for index, step in window)])

    def _is_listed(self, item: Expr) -> bool:
        return isinstance(item, Var) and (
            item.index not in self.domains or self.has_choices(item.index)
        )

    def _each_value_once(self, constraint: AllDifferent, when: Sequence[int]) -> None:
        takers: dict[int, Linear] = {}
        for index in (item.index for item in constraint.items if isinstance(item, Var)):
            free = index in self.domains
            for value, literal in (
                self.choices(index) if free else {self.values.item(index): TRUE}
            ).items():
                if value not in constraint.ignore:
                    takers.setdefault(value, Linear()).add_literal(literal)
        for taken in takers.values():
            self.builder.require(taken, None, 1, when)

    def _over(self, kind: str, items: Iterable[Expr]) -> Any:
        """A new CP-SAT constraint of that kind on these expressions."""
        linears = [self.builder.affine(self.linear(item)) for item in items]
        target = getattr(self.builder.constraint(), kind)
        for linear in linears:
            self.builder.write(target.exprs.add(), linear)
        return target

    def _table(self, table: Table) -> None:
        target = self._over("table", table.items)
        target.values.extend([value for row in sorted(table.rows) for value in row])
        target.negated = not table.allowed

    def _automaton(self, automaton: Automaton) -> None:
        target = self._over("automaton", automaton.row)
        target.starting_state = 0
        target.final_states.extend(sorted(automaton.accepting))
        for (tail, label), head in automaton.transitions.items():
            target.transition_tail.append(tail)
            target.transition_label.append(label)
            target.transition_head.append(head)
