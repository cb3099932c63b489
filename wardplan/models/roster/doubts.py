"""What is doubtful between the parts of a ward's data."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache
from typing import Any

from wardplan.models import (
    Fault,
    InHours,
    Setting,
    listed,
    namesakes,
    selecting_nothing,
    unused,
    words_in_rules,
)
from wardplan.models.roster.data import ANY, WORK
from wardplan.models.roster.duties import written
from wardplan.models.roster.rules.base import RosterRule
from wardplan.models.roster.rules.contracts import ContractHours
from wardplan.models.roster.rules.cover import Apart, Cover, SkillMix, Together
from wardplan.models.roster.rules.fairness import Sharing
from wardplan.models.roster.rules.wishes import Wish
from wardplan.models.roster.rules.workload import Weekends, WorkedHours, Workload
from wardplan.models.roster.vocabulary import RosterVocabulary

_IN_HOURS = {"hours_per_day": InHours(24), "under_hours": InHours(100), "over_hours": InHours(100)}


def doubts(roster: RosterVocabulary) -> Iterator[Fault]:
    """Notes on a ward's staff and rules."""
    ward = roster.data
    yield from namesakes(ward.staff, "staff")
    yield from selecting_nothing(ward.tasks, "tasks", people=roster.staff)
    yield from selecting_nothing(ward.double_shifts, "double_shifts", people=roster.staff)
    yield from selecting_nothing(
        ward.rules, "rules", shifts=roster.duties.names, tasks=roster.duties.tasks.select
    )
    for position, rule in enumerate(roster.catalogue_rules()):
        kind: type = type(rule)
        for fault in _rule(roster, rule) if _has_limits(kind) else ():
            yield fault.under("rules", position)
    yield from _never_asked_for(roster)


@cache
def _has_limits(kind: type) -> bool:
    return issubclass(kind, RosterRule) and not issubclass(kind, Wish)


def _rule(roster: RosterVocabulary, rule: Any) -> Iterator[Fault]:
    if not (people := roster.staff(rule.people)):
        return
    for key, mark in _IN_HOURS.items():
        if isinstance(hours := vars(rule).get(key), float):
            yield from (fault.under(key) for fault in mark.doubts(hours, rule, Setting()))
    if isinstance(rule, (Cover, SkillMix)):
        key = "min" if vars(rule).get("exactly") is None else "exactly"
        if (least := getattr(rule, key) or 0) > len(people) and not rule.combined:
            problem = f"it asks for {least} people, and selects only {len(people)}"
            yield Fault(problem, "Check the number and `people`.", (key,))
    elif isinstance(rule, Apart | Together):
        if len(people) < 2 and not getattr(rule, "with_one_of", None):
            problem = f"it selects only {people[0].id}, so it has no effect"
            yield Fault(problem, "Name two people or more.", ("people",))
    elif isinstance(rule, Workload | WorkedHours):
        yield from _totals(roster, rule)
    elif isinstance(rule, Weekends) and (rule.min or 0) > len(roster.weekends):
        problem = f"it asks for {rule.min} weekends, and the period has {len(roster.weekends)}"
        yield Fault(problem, "Count weekends, not their days.", ("min",))
    elif isinstance(rule, ContractHours):
        if names := [person.id for person in people if person.hours_per_week is None]:
            problem = f"it does not hold for those with no `hours_per_week`: {listed(names)}"
            yield Fault(problem, "Give them hours, or leave them out of `people`.")
    elif isinstance(rule, Sharing):
        for name in sorted(rule.carry_over.keys() - {person.id for person in people}):
            problem = f"{name} is not among the rule's people, so this has no effect"
            yield Fault(problem, "Check `people`.", ("carry_over", name))


def _totals(roster: RosterVocabulary, rule: Workload | WorkedHours) -> Iterator[Fault]:
    """Limits in the wrong unit, or for the wrong span."""
    days = rule.window_days or {"week": 7, "month": 31}.get(rule.per, len(roster.days))
    if isinstance(rule, WorkedHours):
        keys, unit, a_day, a_week = ("min_hours", "max_hours"), "hours", 24, 60
    else:
        keys, unit, a_day, a_week = ("min", "max"), "shifts", 1 + bool(roster.data.double_shifts), 6
    low, high = (getattr(rule, key) or 0 for key in keys)
    if low > a_day * days:
        problem = f"{low:g} {unit} do not fit in {days} days"
        yield Fault(problem, f"Give {unit}, and check `per`.", (keys[0],))
    elif unit == "hours" and high > a_day * max(days, 14):
        problem = f"{high:g} hours do not fit in {days} days, so this limits nothing"
        yield Fault(problem, "Give hours here, not minutes.", (keys[1],))
    general = rule.model_fields_set.isdisjoint({"per", "window_days", "people", "shifts", "tasks"})
    if general and rule.days is None and days >= 21 and 0 < high <= a_week:
        problem = f"the limit of {high:g} {unit} is for all {days} days together"
        yield Fault(problem, "Say `per: week`, or to confirm it `per: period`.", (keys[1],))


def _never_asked_for(roster: RosterVocabulary) -> Iterator[Fault]:
    """Where cover is stated, a shift or task that no rule names is staffed by chance."""
    rules, duties = roster.catalogue_rules(), roster.duties
    covers = [rule for rule in rules if isinstance(rule, Cover)]
    for key, directory, names in (
        ("shifts", duties.shifts, duties.names),
        ("tasks", duties.tasks, lambda terms: [task.id for task in duties.tasks.select(terms)]),
    ):
        if not covers or any(getattr(cover, key) is None for cover in covers):
            continue
        named = words_in_rules(roster) | {
            name for pin in roster.data.pins for name in re.split("[+:]", written(pin))
        }
        given = {terms for rule in rules if isinstance(terms := vars(rule).get(key), tuple)}
        for terms in given - {(WORK,), (ANY,)}:
            named.update(names(terms))
        spare = {x: [(key, i, "id")] for x, i in directory.position.items() if x not in named}
        fix = "Any number of people may be given it, or none. Add a `cover` rule, or remove it."
        yield from unused(directory.what, spare, fix, by="no rule")
