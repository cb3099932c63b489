"""The `blocks` preset of Gaon and others (2023), section 6.1."""

from __future__ import annotations

import datetime as dt
from random import Random
from typing import Annotated, Literal

from pydantic import Field

from wardplan.models import WEEKDAYS
from wardplan.models.blocks.problem import Blocks

# For each of the paper's 15 rooms, how many wards can use it; None is all.
_USERS = (*[None] * 7, 1, 2, 2, 3, 3, 3, 4, 4)


def blocks(
    random: Random,
    *,
    wards: Annotated[int, Field(ge=1, le=200)] = 10,
    rooms: Annotated[int, Field(ge=1, le=300)] = 15,
    variant: Literal["original", "sparse", "dense"] = "original",
    objective: Literal["total", "worst_off"] = "total",
) -> Blocks:
    """A week of operating rooms for wards with their own likings and bounds."""
    names, places = [f"W{i + 1}" for i in range(wards)], [f"R{i + 1}" for i in range(rooms)]
    if variant == "original":
        counts = (_USERS[i * len(_USERS) // rooms] or wards for i in range(rooms))
        users = {
            room: random.sample(names, min(n, wards))
            for room, n in zip(places, counts, strict=True)
        }
    else:
        usable = {
            w: random.sample(places, min(rooms, 2 if variant == "sparse" else 5)) for w in names
        }
        users = {room: [w for w in names if room in usable[w]] for room in places}
    share = 5 * rooms / wards
    people = [
        {
            "id": name,
            "rooms": {room: random.randint(0, 9) for room in places if name in users[room]},
            "days": {day: random.randint(0, 9) for day in WEEKDAYS[:5]},
            "min_days": (least := round(share * random.uniform(0.4, 0.9))),
            "max_days": least + round(share * random.uniform(0.2, 0.8)),
            "shortfall_cost": 50 * (number % 2),
            "shortfall_cost_per_day": 25 * (1 - number % 2),
        }
        for number, name in enumerate(names)
    ]
    listed = [{"id": room, "wards": sorted(users[room])} for room in places]
    return Blocks(
        {
            "start": dt.date(2027, 3, 1),
            "days": 5,
            "objective": objective,
            "rooms": listed,
            "wards": people,
        }
    )
