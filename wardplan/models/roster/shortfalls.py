"""Plain counts that show a ward to be short of staff, whatever the roster."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from wardplan import HOURS
from wardplan.models import Between, Day, Domain, Sum
from wardplan.models.roster.rules.contracts import ContractHours
from wardplan.models.roster.rules.cover import Cover, SkillMix
from wardplan.models.roster.rules.workload import WorkedHours, Workload
from wardplan.models.roster.vocabulary import RosterVocabulary


def shortfalls(roster: RosterVocabulary, domains: Sequence[Domain]) -> Iterator[str]:
    """`domains` has what each person may do each day, leave and the like taken off."""
    rules = [rule for rule in roster.catalogue_rules() if rule.weight is None]
    needs = _needs(roster, [rule for rule in rules if isinstance(rule, Cover | SkillMix)])
    shifts = roster.duties.counts()
    most_shifts = [max(shifts.get(value, 0) for value in domain) for domain in domains]
    for day in roster.days:
        needed = sum(needs.get((day, shift.id), 0) for shift in roster.shifts)
        staffed = sum(most_shifts[var.index] for var in roster.duty[:, day])
        if needed > staffed:
            yield f"More shifts are demanded than staffed on {day}: {needed} against {staffed}."

    lengths = {day: roster.duties.worked_minutes(day) for day in roster.days}
    most_minutes = [
        max(lengths[day].get(value, 0) for value in domains[var.index])
        for person in roster.people
        for day, var in zip(roster.days, roster.duty[person], strict=True)
    ]
    demanded = sum(
        need * lengths[day].get(min(roster.duties.matching(shift)), 0)
        for (day, shift), need in needs.items()
    )
    limits = [r for r in rules if isinstance(r, ContractHours | WorkedHours)]
    if demanded > (staffed := _supply(roster, limits, most_minutes)):
        totals = f"{HOURS.show(demanded)} against at most {HOURS.show(staffed)}"
        yield f"More hours are demanded than staffed: {totals}."
    counts = [r for r in rules if isinstance(r, Workload) and r.tasks is None]
    if (demanded := sum(needs.values())) > (staffed := _supply(roster, counts, most_shifts)):
        yield f"More shifts are demanded than staffed: {demanded} against at most {staffed}."


def _needs(
    roster: RosterVocabulary, rules: Sequence[Cover | SkillMix]
) -> dict[tuple[Day, str], int]:
    """The fewest people on each shift: the largest demand, or the sum of those for single tasks."""
    largest: dict[tuple[Day, str], dict[str | None, int]] = {}
    for rule in rules:
        tasks = getattr(rule, "tasks", None)
        chosen = roster.duties.tasks.select(tasks) if tasks else ()
        task = chosen[0].id if len(chosen) == 1 else None
        for day, shift in rule.slots(roster):
            if shift in roster.duties.shifts.by_id:
                by_task = largest.setdefault((day, shift), {})
                least = getattr(rule, "exactly", None) or rule.min or 0
                by_task[task] = max(by_task.get(task, 0), least)
    return {
        slot: max(by_task.pop(None, 0), sum(by_task.values())) for slot, by_task in largest.items()
    }


def _supply(
    roster: RosterVocabulary,
    rules: Sequence[ContractHours | WorkedHours | Workload],
    most: Sequence[int],
) -> int:
    """The most that everyone can work, under the tightest single rule for each person."""
    able = {p.id: sum(most[var.index] for var in roster.duty[p]) for p in roster.people}
    supply = dict(able)
    for rule in rules:
        if rule.window_days or roster.duties.names(
            getattr(rule, "shifts", None)
        ) != roster.duties.names(None):
            continue
        left = dict(able)
        for clause in rule.constraints(roster):
            limit = clause.constraint
            if isinstance(limit, Between) and limit.high is not None:
                past = limit.expr.constant if isinstance(limit.expr, Sum) else 0
                free = sum(most[index] for index in roster.model.scope(limit).tolist())
                left[clause.where["person"]] -= max(0, free - (limit.high - past))
        supply = {name: min(amount, left[name]) for name, amount in supply.items()}
    return sum(supply.values())
