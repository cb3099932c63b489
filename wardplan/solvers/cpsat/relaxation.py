"""The linear relaxation of a program's Boolean and linear constraints, solved by GLOP."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from typing import Any

from ortools.linear_solver import linear_solver_pb2, pywraplp  # type: ignore[import-untyped]

from wardplan.solvers.cpsat.builder import Builder, Linear
from wardplan.solvers.search import Search

_FIRST_SLICE = 4


def _sum(literals: Any) -> Linear:
    total = Linear()
    for literal in literals:
        total.add_literal(literal)
    return total


def _rows(builder: Builder) -> Iterator[tuple[Linear, float, float]]:
    """Other kinds of constraint are left out, which only loosens it."""
    for constraint in builder.proto.constraints:
        unless = [~literal for literal in constraint.enforcement_literal]
        if constraint.has_bool_or():
            yield _sum([*unless, *constraint.bool_or.literals]), 1, math.inf
        elif constraint.has_bool_and():
            yield from ((_sum([*unless, x]), 1, math.inf) for x in constraint.bool_and.literals)
        elif constraint.has_exactly_one() and not unless:
            yield _sum(constraint.exactly_one.literals), 1, 1
        elif constraint.has_at_most_one() and not unless:
            yield _sum(constraint.at_most_one.literals), 0, 1
        elif constraint.has_linear() and not unless:
            linear, ends = constraint.linear, list(constraint.linear.domain)
            yield Linear(0, dict(zip(linear.vars, linear.coeffs, strict=True))), ends[0], ends[-1]


class Relaxation:
    """Each solve starts from the last one's basis."""

    def __init__(self, builder: Builder, objective: Linear) -> None:
        model = linear_solver_pb2.MPModelProto()
        for index, (low, high) in enumerate(zip(builder.lows, builder.highs, strict=True)):
            cost = objective.factors.get(index, 0)
            model.variable.add(lower_bound=low, upper_bound=high, objective_coefficient=cost)
        for row, low_end, high_end in _rows(builder):
            model.constraint.add(
                var_index=row.factors.keys(),
                coefficient=row.factors.values(),
                lower_bound=low_end - row.constant,
                upper_bound=high_end - row.constant,
            )
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model)
        self._solver.SetSolverSpecificParametersAsString(
            "use_dual_simplex: true use_preprocessing: false"
        )
        self._variables = self._solver.variables()
        self._held: dict[int, None] = {}

    def hold(self, literal: int) -> None:
        """Hold a literal true, whatever it was held at before."""
        index, value = max(literal, ~literal), int(literal >= 0)
        self._variables[index].SetBounds(value, value)
        self._held[index] = None

    def release(self) -> None:
        for index in self._held:
            self._variables[index].SetBounds(0, 1)
        self._held.clear()

    def solve(self, search: Search) -> list[Any] | None:
        """Each variable's value at the optimum, if there is one."""
        # GLOP holds the interpreter, so it runs in slices and Ctrl-C is heard between them.
        seconds = _FIRST_SLICE
        while True:
            search.tick()
            started, allowed = time.monotonic(), min(seconds, search.time_left)
            self._solver.SetTimeLimit(1 + int(1000 * allowed))
            if self._solver.Solve() == self._solver.OPTIMAL:
                response = linear_solver_pb2.MPSolutionResponse()
                self._solver.FillSolutionResponseProto(response)
                return list(response.variable_value)
            if time.monotonic() - started < allowed / 2:
                return None
            seconds *= 2
