"""The `teams` preset of Krempels and Panchenko, section 3: one week of a department."""

from __future__ import annotations

import datetime as dt
from random import Random
from typing import Annotated, Any

from pydantic import Field

from wardplan.models.teams.data import POSITIONS
from wardplan.models.teams.problem import Teams

_MONDAY = dt.date(2027, 3, 1)
_STARTS = {"E": 6, "L": 14, "N": 22}
_KINDS = "general", "vascular", "trauma", "day case"
# A team can do about five treatments in a shift, so this is more than there is room for.
_TREATMENTS_A_TEAM = 6


def teams(
    random: Random,
    *,
    staff: Annotated[int, Field(ge=40, le=1000)] = 200,
    days: Annotated[int, Field(ge=1, le=56)] = 7,
    quota: Annotated[float, Field(gt=0, le=0.25)] = 0.2,
) -> Teams:
    """A surgical department with wishes about shifts and co-workers.

    Args:
        random: The source of the made-up wishes and treatments.
        staff: The number of people.
        days: The length of the period.
        quota: The share of the staff that is on each shift.
    """
    sizes = {position: round(staff * (i + 1) / 10) for i, position in enumerate(POSITIONS)}
    names = {
        position: [f"{position[:2].title()}{n + 1}" for n in range(size)]
        for position, size in sizes.items()
    }
    dates = [_MONDAY + dt.timedelta(i) for i in range(days)]
    everyone = [n for x in names.values() for n in x]
    needs = {position: max(1, round(quota * size)) for position, size in sizes.items()}
    doctors, count = names["senior"] + names["assistant"], needs["assistant"]
    slots = [
        (day, shift)
        for day in dates
        for shift in _STARTS
        for _ in range(_TREATMENTS_A_TEAM * count)
    ]
    return Teams(
        {
            "start": _MONDAY,
            "days": days,
            "shifts": [
                {"id": x, "start": dt.time(h), "end": dt.time((h + 8) % 24)}
                for x, h in _STARTS.items()
            ],
            "staff": [
                _person(random, n, position, everyone, dates)
                for position, x in names.items()
                for n in x
            ],
            "teams": count,
            "rooms": [f"R{i + 1}" for i in range(count)],
            "max_work_minutes": 60,
            "break_minutes": 60,
            "rules": [
                *(
                    {"rule": "cover", "people": position, "exactly": n}
                    for position, n in needs.items()
                ),
                {"rule": "rest", "hours": 16},
                {"rule": "hours", "name": "Overtime", "per": "week", "max_hours": 40, "weight": 20},
            ],
            "treatments": [
                _treatment(random, f"T{i}", *slot, doctors) for i, slot in enumerate(slots, 1)
            ],
        }
    )


def _person(
    random: Random, name: str, position: str, everyone: list[str], dates: list[dt.date]
) -> dict[str, Any]:
    others = [other for other in everyone if other != name]
    known = random.sample(others, len(others) // 5) if random.random() < 0.5 else []
    wishes = [
        {"days": day, "shifts": shift, "wish": random.choice(["willingly", "unwillingly"])}
        for day in dates
        for shift in _STARTS
        # A third are filled in, and a third of those say "undecided".
        if random.random() < 2 / 9
    ]
    return {
        "id": name,
        "position": position,
        "hours_per_week": 40,
        "likes": known[::2],
        "dislikes": known[1::2],
        "wishes": wishes,
        "avoids": random.sample(_KINDS, position in POSITIONS[:2] and random.random() < 0.3),
    }


def _treatment(
    random: Random, name: str, day: dt.date, shift: str, doctors: list[str]
) -> dict[str, Any]:
    opens, urgent = dt.datetime.combine(day, dt.time(_STARTS[shift])), random.random() < 0.2
    return {
        "id": name,
        "day": day,
        "shift": shift,
        "minutes": 15 * random.randint(1, 4),
        "kind": random.choice(_KINDS),
        "needs_senior": random.random() < 0.4,
        "urgency": int(urgent),
        "insurance": random.choice([1, 1, 1, 2]),
        "due": opens + dt.timedelta(hours=random.randint(1, 3) if urgent else random.randint(3, 8)),
        "dislikes": random.sample(doctors, random.random() < 0.2),
    }
