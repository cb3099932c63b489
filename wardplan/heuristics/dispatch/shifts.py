"""Stage 1: staff to shifts, by their wishes and then by fairness weights (section 2.1)."""

from __future__ import annotations

from itertools import groupby

from wardplan.heuristics.dispatch.plan import Plan
from wardplan.models.roster import Cover
from wardplan.models.teams import Colleague, Teams
from wardplan.models.teams.crews import Turn
from wardplan.models.teams.data import POSITIONS

_OFF = 0
_FULL_TIME_HOURS = 40


def _limits(department: Teams) -> dict[tuple[object, str, str], list[int]]:
    """The fewest and most of each position on each shift, from the `cover` rules that name it."""
    limits: dict[tuple[object, str, str], list[int]] = {}
    for rule in department.catalogue_rules():
        if isinstance(rule, Cover) and not rule.combined:
            positions = {person.position for person in department.staff(rule.people)}  # type: ignore[attr-defined]
            for day, shift in rule.slots(department) if len(positions) == 1 else ():
                known = limits.setdefault((day, shift, min(positions)), [0, len(department.people)])
                low, high = rule.limits
                known[:] = (
                    max(known[0], low or 0),
                    known[1] if high is None else min(known[1], high),
                )
    return limits


class _Fairness:
    """Formulas 1 to 4. A higher weight has the first claim on what it wishes."""

    def __init__(self, department: Teams, alpha: float, stimulus: float) -> None:
        self.alpha, self.stimulus = alpha, stimulus
        hours = (
            sum(turn.span[1] - turn.span[0] for turn in department.turns)
            / len(department.turns)
            / 60
        )
        weekly = {
            p.id: _FULL_TIME_HOURS if p.hours_per_week is None else p.hours_per_week
            for p in department.people
        }
        self.remaining = {name: round(total / hours) for name, total in weekly.items()}
        self.weight = {p.id: float(self.remaining[p.id] * p.standing) for p in department.people}

    def note(self, person: Colleague, wish: bool | None, selected: bool) -> None:
        name = person.id
        self.weight[name] *= (
            1 if wish is None else 1 / self.stimulus if wish == selected else self.stimulus
        )
        if selected:
            self.remaining[name] = max(0, self.remaining[name] - 1)
            earned = self.remaining[name] * person.standing * self.alpha
            self.weight[name] = earned + self.weight[name] * (1 - self.alpha)


def staff_shifts(plan: Plan, alpha: float, stimulus: float) -> None:
    department = plan.department
    limits, wishes = _limits(department), {p.id: department.wishes(p) for p in department.people}
    for day, turns in groupby(department.turns, lambda turn: turn.day):
        if day.index == 0 or day.weekday == "mon":
            fairness = _Fairness(department, alpha, stimulus)
        free = {person.id for person in department.people}
        for turn in turns:
            wish = {name: own.get((day, turn.shift.id)) for name, own in wishes.items()}
            for position in POSITIONS:
                people = [person for person in department.staff_in[position] if person.id in free]
                low, high = limits.get((day, turn.shift.id, position), (0, len(people)))
                free -= _select(plan, turn, people, wish, fairness, range(low, high + 1))
        for name in free:
            plan.put(department.duty[name, day], _OFF)


def _select(
    plan: Plan,
    turn: Turn,
    people: list[Colleague],
    wish: dict[str, bool | None],
    fairness: _Fairness,
    needed: range,
) -> set[str]:
    """The willing up to the most allowed; the undecided, then the unwilling, to the fewest."""
    department, selected = plan.department, set[str]()
    [value] = department.duties.matching(turn.shift.id)

    def order(person: Colleague) -> tuple[bool, int, float]:
        weight, rank = fairness.weight[person.id], {True: 0, None: 1, False: 2}[wish[person.id]]
        may_rest = _OFF in plan.search.structure.domains[department.duty[person, turn.day].index]
        # Among the unwilling, it is being spared that the higher weight has a claim on.
        return may_rest, rank, weight if rank == 2 else -weight

    for person in sorted(people, key=order):
        var = department.duty[person, turn.day]
        eager = (
            wish[person.id] and fairness.remaining[person.id] and len(selected) < needed.stop - 1
        )
        wanted = len(selected) < needed.start or eager or plan.is_fixed(var)
        if not wanted and wish[person.id] is None:
            continue
        if plan.take({var: value}):
            if wanted:
                selected.add(person.id)
            else:
                plan.undo([var])
            fairness.note(person, wish[person.id], bool(wanted))
    return selected
