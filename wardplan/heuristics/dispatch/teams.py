"""Stage 2: teams of four and then of three, greedily by utility and then annealed (section 2.2)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from wardplan.core.variables import Var
from wardplan.heuristics.dispatch.plan import Plan
from wardplan.models.teams.crews import NOBODY, Team, Turn, team_utility
from wardplan.models.teams.data import POSITIONS

_COOLING, _FROZEN = 0.9, 0.05
_Crew = tuple[int, ...]


def build_teams(plan: Plan, turn: Turn) -> None:
    department = plan.department
    free = {
        position: [
            n
            for n, p in enumerate(people, 1)
            if department.works(p, turn.day, turn.shift).value(plan.values)
        ]
        for position, people in department.staff_in.items()
    }
    empty = list(turn.teams)
    for positions in POSITIONS, POSITIONS[1:]:
        wanted = min(len(empty), *(len(free[position]) for position in positions))
        for crew in _best_crews(plan, positions, [free[x] for x in positions], empty[:wanted]):
            empty.pop(0)
            for position, number in zip(positions, crew, strict=True):
                free[position].remove(number)
    for team in empty:
        for var in team.members.values():
            plan.put(var, NOBODY)


def _posts(team: Team, positions: Sequence[str], crew: _Crew) -> dict[Var, int]:
    chosen = dict(zip(positions, crew, strict=True))
    return {var: chosen.get(position, NOBODY) for position, var in team.members.items()}


def _best_crews(
    plan: Plan, positions: Sequence[str], free: list[list[int]], teams: list[Team]
) -> list[_Crew]:
    """Pass i starts at place 2i of the sorted list, goes up, and then goes down. Pass 0 is greedy.

    A pass with no gain cools the search, and it ends when frozen or at the bound.
    """
    if not teams:
        return []
    staff = [
        [plan.department.staff_in[x][n - 1] for n in numbers]
        for x, numbers in zip(positions, free, strict=True)
    ]
    utility = np.zeros(list(map(len, staff)), dtype=np.int64)
    for a, b in combinations(range(len(staff)), 2):
        pairs = np.array([[team_utility([p, q]) for q in staff[b]] for p in staff[a]])
        utility += np.expand_dims(pairs, [axis for axis in range(len(staff)) if axis not in (a, b)])
    order = np.argsort(-utility, axis=None, kind="stable")
    ranked, worth = np.array(np.unravel_index(order, utility.shape)), utility.ravel()[order]

    def one_pass(start: int) -> tuple[int, list[_Crew]]:
        crews, earned = list[_Crew](), 0
        places = np.concatenate([np.arange(start, -1, -1), np.arange(start + 1, len(order))])
        while len(places) and len(crews) < len(teams):
            members = ranked[:, places[0]]
            crew = tuple(numbers[i] for numbers, i in zip(free, members, strict=True))
            if plan.take(_posts(teams[len(crews)], positions, crew)):
                crews, earned = [*crews, crew], earned + int(worth[places[0]])
                places = places[(ranked[:, places] != members[:, None]).all(axis=0)]
            else:
                places = places[1:]
        plan.undo([var for team in teams for var in team.members.values()])
        return earned, crews

    (most, best), temperature = one_pass(0), 1.0
    for start in range(2, len(order), 2):
        if temperature < _FROZEN or most >= worth[: len(teams)].sum():
            break
        earned, crews = one_pass(start)
        if (len(crews), earned) > (len(best), most):
            most, best = earned, crews
        else:
            temperature *= _COOLING
    for team, crew in zip(teams, best, strict=False):
        for var, value in _posts(team, positions, crew).items():
            plan.put(var, value)
    return best
