"""The hard rules that every ward has, since they follow from its shifts and tasks."""

from __future__ import annotations

from collections.abc import Iterator

from wardplan import HOURS, Pattern, rule
from wardplan.models import Clause, collect, refuse
from wardplan.models.roster.duties import label
from wardplan.models.roster.rules.rest import short_rests
from wardplan.models.roster.vocabulary import RosterVocabulary

ONE_SHIFT_A_DAY = "One shift a day"


@rule(ONE_SHIFT_A_DAY)
def only_allowed_doubles(roster: RosterVocabulary) -> Iterator[Clause]:
    doubles = roster.data.double_shifts
    refuse(collect(lambda double: roster.staff(double.people), doubles, "double_shifts"))
    for person in roster.people:
        allowed = [set(d.shifts) for d in doubles if person in roster.staff(d.people)]
        patterns = [
            Pattern([value], says=f"{label(duty)} is not allowed")
            for value, duty in enumerate(roster.duties.all)
            if len(duty) > 1 and {shift for shift, _ in duty} not in allowed
        ]
        if patterns:
            yield roster.forbid(person, patterns).at(person=person)


@rule("Qualifications")
def only_qualified_tasks(roster: RosterVocabulary) -> Iterator[Clause]:
    refuse(collect(lambda task: roster.staff(task.people), roster.tasks, "tasks"))
    for person in roster.people:
        patterns = [
            Pattern([roster.duties.values(tasks=task)], says=f"not qualified for {task.id}")
            for task in roster.tasks
            if person not in roster.staff(task.people)
        ]
        if patterns:
            yield roster.forbid(person, patterns).at(person=person)


@rule("No overlapping shifts")
def no_overlapping_shifts(roster: RosterVocabulary) -> Iterator[Clause]:
    work = roster.duties.values()
    if patterns := list(short_rests(roster, 0, work, work, roster.days)):
        for person in roster.people:
            yield roster.forbid(person, patterns).at(person=person, unit=HOURS)


BUILT_IN = only_allowed_doubles, only_qualified_tasks, no_overlapping_shifts
