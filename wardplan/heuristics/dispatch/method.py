"""The `dispatch` method: the four stages in turn."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field, NonNegativeInt, PositiveFloat

from wardplan.core.base import Values
from wardplan.core.errors import MethodError
from wardplan.heuristics.dispatch.plan import Plan
from wardplan.heuristics.dispatch.shifts import staff_shifts
from wardplan.heuristics.dispatch.teams import build_teams
from wardplan.heuristics.dispatch.treatments import Dispatcher, give_rooms
from wardplan.models.teams import Teams
from wardplan.solvers.attempts import Brief, best_attempt
from wardplan.solvers.search import Search


def dispatch(
    search: Search,
    *,
    alpha: Annotated[float, Field(ge=0.5, lt=1)] = 0.75,
    stimulus: Annotated[float, Field(ge=1)] = 1.2,
    lookahead: PositiveFloat = 2,
    patience: NonNegativeInt = 15,
) -> None:
    """`alpha` and `stimulus` shape the fairness weights, and `lookahead` is the index's K.

    `patience` is the minutes that an urgent treatment waits for a preferred team.
    """
    if not isinstance(department := search.problem, Teams):
        raise MethodError("dispatch plans surgical teams only. Use auto, lns or cpsat.")

    def attempt(brief: Brief) -> Plan:
        plan = Plan(search, department, brief)
        # In a repair the shifts and teams stay if they can, and what has not begun is planned
        # again. If that breaks a rule, the next attempt is free to change them.
        stay = search.fresh is not None and brief.hindsight is None
        _staff(plan, search.hint if stay else None, alpha, stimulus)
        for turn in department.turns:
            Dispatcher(plan, turn, lookahead, patience).run()
        give_rooms(plan)
        return plan

    best_attempt(search, department.built_in, attempt)


def _staff(plan: Plan, old: Values | None, alpha: float, stimulus: float) -> None:
    department = plan.department
    shifts, teams, *_ = department.stages()
    if old is None or not plan.take(
        {var: var.value(old) for var in (*shifts.variables, *teams.variables)}
    ):
        if not plan.keep_fixed(shifts.variables):
            staff_shifts(plan, alpha, stimulus)
        if not plan.keep_fixed(teams.variables):
            for turn in department.turns:
                build_teams(plan, turn)
