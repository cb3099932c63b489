"""The `dispatch` method: the four stages in turn."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field, NonNegativeInt, PositiveFloat

from wardplan import Search
from wardplan.methods import Brief, best_attempt
from wardplan.models import Values
from wardplan.models.teams.crews import Job
from wardplan.models.teams.methods.plan import Plan
from wardplan.models.teams.methods.shifts import staff_shifts
from wardplan.models.teams.methods.teams import build_teams
from wardplan.models.teams.methods.treatments import Dispatcher, give_rooms
from wardplan.models.teams.problem import Teams


def dispatch(
    department: Teams,
    run: Search,
    *,
    alpha: Annotated[float, Field(ge=0.5, lt=1)] = 0.75,
    stimulus: Annotated[float, Field(ge=1)] = 1.2,
    lookahead: PositiveFloat = 2,
    patience: NonNegativeInt = 15,
) -> None:
    """Teams: decide shifts, teams, treatments and rooms in turn, each by a heuristic.

    Args:
        department: The problem.
        run: The search that schedules are handed to.
        alpha: How far a person's claim on their shift wishes is reset, after each shift that they
            get, toward the number of shifts that they still owe.
        stimulus: The factor by which that claim rises after an unmet wish, and falls after a met
            one.
        lookahead: K in the ranking index. The larger it is, the less a treatment's due time counts.
        patience: The minutes that an urgent treatment waits for a preferred team.
    """

    def build(brief: Brief, favoured: frozenset[Job]) -> Plan:
        plan = Plan(run, department, brief)
        # In a repair the shifts and teams stay if they can, and what has not begun is planned
        # again. If that breaks a rule, the next attempt is free to change them.
        stay = run.fresh is not None and brief.hindsight is None
        _staff(plan, run.hint if stay else None, alpha, stimulus)
        for turn in department.turns:
            Dispatcher(plan, turn, lookahead, patience).run(favoured)
        give_rooms(plan)
        return plan

    def attempt(brief: Brief) -> Plan:
        """If a soft rule wants a treatment that found no place, try again with that one first."""
        available, favoured = run.time_left, frozenset[Job]()
        plan = build(brief, favoured)
        seconds = available - run.time_left
        while (missed := _missed(plan, brief) - favoured) and run.time_left > 2 * seconds:
            favoured |= missed
            other = build(brief, favoured)
            if run.scorer.score(other.values).score >= run.scorer.score(plan.values).score:
                break
            plan = other
        return plan

    best_attempt(run, department.built_in, attempt)


def _missed(plan: Plan, brief: Brief) -> set[Job]:
    """The unplaced treatments that a broken soft rule of the user's speaks of."""
    jobs, values = plan.department.jobs.values(), plan.values
    unplaced = {job.var.index: job for job in jobs if not job.booked.value(values)}
    return {
        unplaced[index]
        for entry in brief.entries
        if entry.weight
        and (named := unplaced.keys() & entry.scope.tolist())
        and entry.constraint.violation(values) > entry.constraint.least()
        for index in named
    }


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
