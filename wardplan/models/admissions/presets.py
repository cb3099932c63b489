"""The `admissions` preset: a waiting list that is somewhat longer than the beds allow."""

from __future__ import annotations

from random import Random
from typing import Annotated, Any

from pydantic import Field

from wardplan.models.admissions.problem import Admissions

_SHIFTS, _AGES = ("early", "late", "night"), ("child", "adult", "elderly")
_BEDS, _MEAN_STAY, _DEMAND = 3, 3.5, 1.1


def _person(random: Random, name: str) -> dict[str, Any]:
    return {
        "id": name,
        "gender": random.choice("FM"),
        "age_group": random.choice(_AGES),
        "stay_days": random.randint(1, 6),
        "workload": [random.randint(2, 5), 3, 2, random.randint(1, 3), 2, 1],
        "skill": [random.randint(0, 2), 1, 0, random.randint(0, 1), 0, 0],
    }


def admissions(
    random: Random,
    *,
    rooms: Annotated[int, Field(ge=1, le=100)] = 8,
    days: Annotated[int, Field(ge=2, le=100)] = 14,
) -> Admissions:
    teams = range(1 + rooms // 3)
    patients = []
    for number in range(round(_DEMAND * rooms * _BEDS * days / _MEAN_STAY)):
        release = random.randrange(days - 1)
        needs = {"surgeon": f"S{random.choice(teams)}", "minutes": 30 * random.randint(2, 6)}
        due = {"due": days - 1} if number % 10 == 9 and release < days / 2 else {}
        patients.append(_person(random, f"P{number}") | needs | due | {"release": release})
    nurses = [
        {
            "id": f"N{team}{shift[0]}{turn}",
            "skill": random.randint(0, 2),
            # Of each pair, one or both are on duty.
            "duties": [
                {"days": day, "shift": shift, "max_load": 15}
                for day in range(days)
                if day // 2 % 3 != turn
            ],
        }
        for team in teams
        for shift in _SHIFTS
        for turn in range(2)
    ]
    hospital = {
        "days": days,
        "rooms": [{"id": f"R{number}", "beds": _BEDS} for number in range(rooms)],
        "theatres": [{"id": f"T{team}", "minutes": 480} for team in teams],
        "surgeons": [{"id": f"S{team}", "minutes": [480, 360, 0]} for team in teams],
        "nurses": nurses,
        "occupants": [_person(random, f"A{n}") | {"room": f"R{n}"} for n in range(0, rooms, 2)],
        "patients": patients,
    }
    return Admissions(hospital)
