"""The `python-constraint` method, and the enumeration of all solutions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import constraint as library
import numpy as np

from wardplan.core.base import Values
from wardplan.core.errors import MethodError
from wardplan.solvers.python_constraint.functions import Function, conditions, function
from wardplan.solvers.search import Search

_MOST_VARIABLES = 300
_MOST_VALUES = 50_000
# The library's problem always has this variable too, so that no constraint is without one.
_ANCHOR = -1


def python_constraint(run: Search) -> None:
    """Plain backtracking, for small models.

    Backtracking with forward checking. Each solution tightens the bound on the next.
    """
    problem = _problem(run)
    _add(run, problem, _beats_best(run), list(range(len(run.model.variables))), partial=True)
    for values in _solutions(run, problem):
        run.findings.offer(values)
        run.findings.count("solutions")
    run.findings.prove_exhausted()


def every_solution(search: Search) -> Iterator[Values]:
    return _solutions(search, _problem(search))


def _solutions(search: Search, problem: library.Problem) -> Iterator[Values]:
    size = len(search.model.variables)
    for solution in problem.getSolutionIter():
        yield np.array([solution[i] for i in range(size)], dtype=np.int64)


def _problem(search: Search) -> library.Problem:
    model = search.model
    values = sum(len(var.domain) for var in model.variables)
    if len(model.variables) > _MOST_VARIABLES or values > _MOST_VALUES:
        raise MethodError(
            f"python-constraint takes up to {_MOST_VARIABLES} variables with {_MOST_VALUES:,} "
            f"values; this model has {len(model.variables):,} with {values:,}. Use cpsat or auto."
        )
    problem = library.Problem(library.BacktrackingSolver())
    problem.addVariable(_ANCHOR, [0])
    for var in model.variables:
        # The library tries the last value first.
        problem.addVariable(var.index, list(reversed(var.domain)))
    for entry in model.entries:
        for part in conditions(entry.constraint) if entry.weight is None else ():
            _add(search, problem, function(part), model.scope(part).tolist())
    return problem


def _add(
    search: Search,
    problem: library.Problem,
    test: Function,
    scope: list[int],
    partial: bool = False,
) -> None:
    """`partial` has the test see assignments that are not complete, too."""
    scope = scope or [_ANCHOR]

    def holds(*values: int) -> bool:
        # The library has no time limit, but lets an exception through.
        search.tick()
        pairs = zip(scope, values, strict=True)
        return bool(test({i: value for i, value in pairs if value is not library.Unassigned}))

    problem.addConstraint(library.FunctionConstraint(holds, assigned=not partial), scope)


@dataclass(frozen=True)
class _Charge:
    stage: int
    factor: int
    scope: frozenset[int]
    amount: Function
    least: int


def _beats_best(search: Search) -> Callable[[Mapping[int, int]], int]:
    scorer = search.scorer
    charges = []
    for entry, rank, factor in zip(scorer.entries, scorer.rank, scorer.factor, strict=True):
        if rank:
            penalty = entry.constraint.penalty()
            scope = frozenset(search.model.scope(penalty).tolist())
            charges.append(_Charge(rank - 1, factor, scope, function(penalty), penalty.bounds[0]))

    def test(assigned: Mapping[int, int]) -> int:
        if search.findings.best is None:
            return True
        costs = [0] * len(search.findings.best.costs)
        for charge in charges:
            known = charge.scope <= assigned.keys()
            costs[charge.stage] += charge.factor * (
                charge.amount(assigned) if known else charge.least
            )
        return tuple(costs) < search.findings.best.costs

    return test
