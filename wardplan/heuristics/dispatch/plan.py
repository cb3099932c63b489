"""The assignment that the stages fill in, and the model's say in each of their moves."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from wardplan.core.errors import MethodError
from wardplan.core.variables import Var
from wardplan.models.teams import Teams
from wardplan.propagators.engine import Engine
from wardplan.solvers.search import Search


class Plan:
    """The heuristics keep the problem's built-in rules by construction. Every other hard rule, from
    the catalogue or a user, is asked about each move, and the checker sees the whole at the end."""

    def __init__(self, search: Search) -> None:
        if not isinstance(search.problem, Teams):
            raise MethodError("dispatch plans surgical teams only. Use auto, lns or cpsat.")
        self.search, self.department = search, search.problem
        asked = (entry for entry in search.model.entries if entry not in self.department.built_in)
        self._engine = Engine(search.model.only(asked))
        self.values = search.structure.nearest(None)

    def is_fixed(self, var: Var) -> bool:
        return not self.search.structure.movable[var.index]

    def keep_fixed(self, stage: Sequence[Var]) -> bool:
        """Take over a stage if all of it is decided already."""
        if not all(map(self.is_fixed, stage)):
            return False
        for var in stage:
            self.put(var, var.value(self.values))
        return True

    def take(self, move: Mapping[Var, int]) -> bool:
        """Make the whole move if no rule stands against it."""
        self.search.tick()
        for done, (var, value) in enumerate(move.items()):
            if self._engine.conflicts(var.index, value):
                self.undo(list(move)[:done])
                return False
            self.put(var, value)
        return True

    def put(self, var: Var, value: int) -> None:
        self.values[var.index] = value
        self._engine.place(var.index, value)

    def undo(self, variables: list[Var]) -> None:
        for var in variables:
            self.values[var.index] = self.search.structure.domains[var.index][0]
            self._engine.lift(var.index)
