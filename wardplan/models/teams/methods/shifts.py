"""Stage 1: staff to shifts, by their wishes and then by fairness weights (section 2.1)."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from wardplan import Var
from wardplan.methods import Price, minus
from wardplan.models.roster import Cover
from wardplan.models.teams.crews import Turn
from wardplan.models.teams.data import POSITIONS, Colleague
from wardplan.models.teams.methods.plan import Plan
from wardplan.models.teams.problem import Teams

_OFF = 0
_FULL_TIME_HOURS = 40


def _limits(department: Teams, *, hard: bool = False) -> dict[tuple[object, str, str], list[int]]:
    """The fewest and most of each position on each shift, from the `cover` rules that name it,
    or from just the `hard` ones."""
    limits: dict[tuple[object, str, str], list[int]] = {}
    for rule in department.catalogue_rules():
        if isinstance(rule, Cover) and not rule.combined and (rule.weight is None or not hard):
            positions = {person.position for person in department.staff(rule.people)}  # type: ignore[attr-defined]
            for day, shift in rule.slots(department) if len(positions) == 1 else ():
                known = limits.setdefault((day, shift, min(positions)), [0, len(department.people)])
                low, high = rule.limits
                known[:] = (
                    max(known[0], low or 0),
                    known[1] if high is None else min(known[1], high),
                )
    return limits


class _Needed(NamedTuple):
    """How many of a position a shift must have, should have, and should have at most."""

    must: int
    low: int
    high: int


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
    firm = _limits(department, hard=True)
    for day, turns in groupby(department.turns, lambda turn: turn.day):
        if day.index == 0 or day.weekday == "mon":
            fairness = _Fairness(department, alpha, stimulus)
        free = {person.id for person in department.people}
        for turn in turns:
            wish = {name: own.get((day, turn.shift.id)) for name, own in wishes.items()}
            for position in POSITIONS:
                people = [person for person in department.staff_in[position] if person.id in free]
                slot = day, turn.shift.id, position
                low, high = limits.get(slot, (0, len(people)))
                needed = _Needed(firm.get(slot, [0])[0], low, high)
                free -= _select(plan, turn, people, wish, fairness, needed)
        for name in free:
            plan.put(department.duty[name, day], _OFF)


def _extra(plan: Plan, var: Var, duty: int, without: Sequence[Var] = ()) -> Price:
    """What the added rules charge for this duty, less what they charge for not having it, if the
    people of `without` do not have it either."""
    outlook = plan.outlook
    if not (outlook and (bearing := plan.bearing_on([var]))):
        return outlook.free
    with outlook.supposing():
        for other in without:
            plan.rule_out(other, duty)
        with outlook.supposing():
            plan.suppose({var: duty})
            working = outlook.price(bearing)
        plan.rule_out(var, duty)
        return minus(working, outlook.price(bearing))


def _select(
    plan: Plan,
    turn: Turn,
    people: list[Colleague],
    wish: dict[str, bool | None],
    fairness: _Fairness,
    needed: _Needed,
) -> set[str]:
    """The willing up to the most allowed; the undecided, then the unwilling, to the fewest.

    Those whom the added rules want on the shift come before, and those whom they do not, after.
    """
    department, selected, free = plan.department, set[str](), plan.outlook.free
    [value] = department.duties.matching(turn.shift.id)
    duty = {person.id: department.duty[person, turn.day] for person in people}
    may_rest = {name: _OFF in plan.search.structure.domains[x.index] for name, x in duty.items()}

    def order(person: Colleague) -> tuple[bool, int, float]:
        weight, rank = fairness.weight[person.id], {True: 0, None: 1, False: 2}[wish[person.id]]
        # Among the unwilling, it is being spared that the higher weight has a claim on.
        return may_rest[person.id], rank, weight if rank == 2 else -weight

    waiting, extra = sorted(people, key=order), dict[str, Price]()
    bearing = {name: plan.bearing_on([var]) for name, var in duty.items()} if plan.outlook else {}
    while waiting:
        if bearing:
            extra |= {p.id: _extra(plan, duty[p.id], value) for p in waiting if p.id not in extra}
            waiting.sort(key=lambda p: (may_rest[p.id], extra[p.id], order(p)))
            # Passing others over may have changed the first one's price.
            first = waiting[0].id
            earlier, extra[first] = extra[first], _extra(plan, duty[first], value)
            if extra[first] > earlier:
                continue
        person = waiting.pop(0)
        var, price = duty[person.id], extra.get(person.id, free)
        eager = wish[person.id] and fairness.remaining[person.id] and len(selected) < needed.high
        if price <= free:
            wanted = bool(price < free or len(selected) < needed.low or eager)
        else:
            # Nobody cheaper is left, so the choice is between this person and a gap.
            wanted = len(selected) < needed.must or (
                _extra(plan, var, value, [duty[p.id] for p in waiting]) < free
            )
        wanted = wanted or plan.is_fixed(var)
        if (wanted or wish[person.id] is not None) and plan.take({var: value}):
            if wanted:
                selected.add(person.id)
            else:
                plan.undo([var])
            fairness.note(person, wish[person.id], wanted)
        if bearing and person.id not in selected:
            plan.rule_out(var, value)
        elif bearing:
            extra = {k: x for k, x in extra.items() if bearing[k].isdisjoint(bearing[person.id])}
    return selected
