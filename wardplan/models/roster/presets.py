"""The `ward` preset, sized like the ward of Kaplansky and Meisels (2007)."""

from __future__ import annotations

import datetime as dt
from random import Random
from typing import Annotated, Any

from pydantic import Field

from wardplan.models import Date
from wardplan.models.roster.data import Person, Shift, Task
from wardplan.models.roster.problem import Roster, Ward
from wardplan.models.roster.rules.cover import Cover, SkillMix
from wardplan.models.roster.rules.fairness import FairShare, UniformLoad
from wardplan.models.roster.rules.sequences import Rest, Run, Spread
from wardplan.models.roster.rules.wishes import Preference
from wardplan.models.roster.rules.workload import Workload

_TASKS = {"charge": ("senior",), "care": ("senior", "registered"), "support": None}
# For 36 nurses: 16 assignments a day, so 112 a week.
_NEEDS = {"E": (1, 4, 2), "L": (1, 3, 1), "N": (1, 2, 1)}
_TIMES = {"E": ("Early", 7, 15), "L": ("Late", 15, 23), "N": ("Night", 23, 7)}
_GRADES = {"dark_green": 1, "light_green": 3, "yellow": 3, "red": 2}


def ward(
    random: Random,
    *,
    staff: Annotated[int, Field(ge=6, le=2000)] = 36,
    days: Annotated[int, Field(ge=1, le=366)] = 7,
    start: Date = dt.date(2027, 3, 1),
) -> Roster:
    """A ward of three shifts and three tasks, with graded preferences.

    Args:
        random: The source of the made-up contracts and preferences.
        staff: The number of nurses. Cover is scaled to it.
        days: The length of the period.
        start: The first date.
    """
    return Roster(ward_data(random, staff, days, start))


def ward_data(random: Random, staff: int, days: int, start: dt.date) -> Ward:
    """The data of the `ward` preset, for presets that are built from wards.

    Args:
        random: The source of the made-up contracts and preferences.
        staff: The number of nurses. Cover is scaled to it.
        days: The length of the period.
        start: The first date.
    """
    people = [_person(number, staff, random) for number in range(staff)]
    dates = [start + dt.timedelta(i) for i in range(days)]
    shifts = [
        Shift(id=key, name=name, start=dt.time(first), end=dt.time(last))
        for key, (name, first, last) in _TIMES.items()
    ]
    tasks = [Task(id=key, people=tags) for key, tags in _TASKS.items()]
    rules = [*_cover(staff), *_regulations(people), *_wishes(people, dates, random)]
    return Ward(start=start, days=days, shifts=shifts, tasks=tasks, staff=people, rules=rules)


def _person(number: int, staff: int, random: Random) -> Person:
    share = (number + 1) / staff
    grade = "senior" if share <= 1 / 3 else "student" if share > 11 / 12 else "registered"
    full_time = grade != "student" and (number % 2 == 0 or random.random() < 0.4)
    tags = (grade, "full-time" if full_time else "part-time")
    name = f"N{number + 1:0{max(2, len(str(staff)))}}"
    return Person(id=name, tags=tags, hours_per_week=32 if full_time else 20)


def _cover(staff: int) -> list[Any]:
    return [
        Cover(shifts=(shift,), tasks=(task,), exactly=round(need * staff / 36))
        for shift, needs in _NEEDS.items()
        for task, need in zip(_TASKS, needs, strict=True)
    ]


def _regulations(people: list[Person]) -> list[Any]:
    students = sum("student" in person.tags for person in people)
    return [
        Rest(hours=11),
        Run(name="Nights in a row", shifts=("N",), max=2),
        Run(name="Days in a row", max=5),
        Workload(people=("full-time",), per="week", min=2, max=5),
        Workload(people=("part-time",), per="week", min=1, max=3),
        Workload(name="Students' earlies", people=("student",), shifts=("E",), per="week", max=2),
        SkillMix(name="Students on a shift", people=("student",), max=(students + 2) // 3),
        UniformLoad(weight=20),
        FairShare(name="Fair nights", shifts=("N",), weight=20),
        Spread(name="Spread nights", shifts=("N",), gap_days=2, weight=5),
    ]


def _wishes(people: list[Person], dates: list[dt.date], random: Random) -> list[Any]:
    wishes = []
    for person in people:
        for day in dates:
            if random.random() < 0.5:
                [grade] = random.choices(list(_GRADES), list(_GRADES.values()))
                fields = {"people": person, "days": day, "shifts": random.choice(list(_NEEDS))}
                wishes.append(Preference.model_validate({"grade": grade, **fields}))
    return wishes
