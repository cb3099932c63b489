"""Stage 2: teams of four and then of three, greedily by utility and then annealed (section 2.2)."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from wardplan import Var
from wardplan.methods import Price, plus
from wardplan.models.teams.crews import NOBODY, Team, Turn, team_utility
from wardplan.models.teams.data import POSITIONS
from wardplan.models.teams.methods.plan import Plan
from wardplan.models.teams.rules.staffing import doctors_in_teams

_COOLING, _FROZEN = 0.9, 0.05
# The crews that may be priced for one team, if none meets the added rules.
_MOST_PRICED = 200
_Crew = tuple[int, ...]
_Places = NDArray[np.intp]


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
        for crew in _best_crews(plan, positions, [free[x] for x in positions], empty, wanted):
            empty.pop(0)
            for position, number in zip(positions, crew, strict=True):
                free[position].remove(number)
    for team in empty:
        for var in team.members.values():
            plan.put(var, NOBODY)


def _posts(team: Team, positions: Sequence[str], crew: _Crew) -> dict[Var, int]:
    chosen = dict(zip(positions, crew, strict=True))
    return {var: chosen.get(position, NOBODY) for position, var in team.members.items()}


class _Prices:
    """What the added rules charge for filling the `empty` teams, of which `wanted` could be."""

    def __init__(
        self, plan: Plan, positions: Sequence[str], empty: list[Team], wanted: int
    ) -> None:
        self.plan, self.positions, self.empty, self.wanted = plan, positions, empty, wanted
        self.bearing = plan.bearing_on(var for team in empty for var in team.members.values())

    def of(self, move: Mapping[Var, int], *, certain: bool = False) -> Price:
        with self.plan.outlook.supposing():
            self.plan.suppose(move)
            return self.plan.outlook.price(self.bearing, certain=certain)

    def stopping_at(self, filled: int) -> Price:
        """The price if no more teams of this size are made, with the doctors who are left over."""
        plan, rule = self.plan, doctors_in_teams
        if not self.bearing:
            return plan.outlook.free
        # A team with no senior may yet become a team of three.
        posts = self.positions[:1] if len(self.positions) == len(POSITIONS) else POSITIONS
        idle = (self.wanted - filled) * int(rule.weight or 0) * plan.search.model.scale
        price = self.of({team.members[x]: NOBODY for team in self.empty[filled:] for x in posts})
        return plus(price, plan.outlook.charge(rule.level, idle))

    def first(self, filled: int, crews: NDArray[np.intp], places: _Places) -> tuple[int, _Places]:
        """The first of the places whose crew the hard rules allow and the others charge nothing
        for, or else least; or -1 if it is best to stop. Also the places that are still allowed."""
        plan, team, floor = self.plan, self.empty[filled], self.of({}, certain=True)
        best, least, untried, priced = -1, None, places, 0
        while len(untried) and priced < _MOST_PRICED:
            place, untried = int(untried[0]), untried[1:]
            move = _posts(team, self.positions, tuple(crews[:, place].tolist()))
            if not plan.take(move):
                places = places[1:] if place == places[0] else places
                continue
            price = plan.outlook.price(self.bearing)
            plan.undo(list(move))
            if price == floor:
                return place, places
            if least is None or price < least:
                best, least = place, price
            priced += 1
            if culprits := self._culprits(move, least):
                rows = [i for i, x in enumerate(self.positions) if team.members[x] in culprits]
                untried = untried[(crews[rows][:, untried] != crews[rows, place, None]).any(axis=0)]
            elif culprits is not None:
                break
        return -1 if least is None or self.stopping_at(filled) < least else best, places

    def _culprits(self, move: dict[Var, int], least: Price) -> set[Var] | None:
        """Posts whose people alone make a crew cost `least` or more, whoever joins them."""
        if self.of(move, certain=True) < least:
            return None
        for var in [var for var, number in move.items() if number != NOBODY]:
            rest = {other: number for other, number in move.items() if other is not var}
            move = rest if self.of(rest, certain=True) >= least else move
        return {var for var, number in move.items() if number != NOBODY}


def _best_crews(
    plan: Plan, positions: Sequence[str], free: list[list[int]], empty: list[Team], wanted: int
) -> list[_Crew]:
    """Pass i starts at place 2i of the sorted list, goes up, and then goes down. Pass 0 is greedy.

    A pass with no gain cools the search, and it ends when frozen or at the bound.
    """
    if not (teams := empty[:wanted]):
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
    at, worth = np.unravel_index(order, utility.shape), utility.ravel()[order]
    ranked = np.array([np.array(numbers)[i] for numbers, i in zip(free, at, strict=True)])
    prices = _Prices(plan, positions, empty, wanted)

    def one_pass(start: int) -> tuple[Price, int, list[_Crew]]:
        crews, earned = list[_Crew](), 0
        places = np.concatenate([np.arange(start, -1, -1), np.arange(start + 1, len(order))])
        while len(places) and len(crews) < len(teams):
            place = int(places[0])
            if prices.bearing:
                place, places = prices.first(len(crews), ranked, places)
                if place < 0:
                    break
            members = ranked[:, place]
            if plan.take(_posts(teams[len(crews)], positions, crew := tuple(members.tolist()))):
                crews, earned = [*crews, crew], earned + int(worth[place])
                places = places[(ranked[:, places] != members[:, None]).all(axis=0)]
            else:
                places = places[1:]
        price = prices.stopping_at(len(crews))
        plan.undo([var for team in teams for var in team.members.values()])
        return price, earned, crews

    (least, most, best), temperature = one_pass(0), 1.0
    floor = prices.of({}, certain=True)
    for start in range(2, len(order), 2):
        if temperature < _FROZEN or (most >= worth[: len(teams)].sum() and least == floor):
            break
        price, earned, crews = one_pass(start)
        if (price, -len(crews), -earned) < (least, -len(best), -most):
            least, most, best = price, earned, crews
        else:
            temperature *= _COOLING
    for team, crew in zip(teams, best, strict=False):
        for var, value in _posts(team, positions, crew).items():
            plan.put(var, value)
    return best
