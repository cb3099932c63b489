"""The `transport` preset, sized like the hospital of Kaplansky and Meisels (2007)."""

from __future__ import annotations

import datetime as dt
from random import Random
from typing import Annotated, Any

from pydantic import Field

from wardplan.models.roster import ward_data
from wardplan.models.transport.problem import Transport

_TOWNS = 4
_SMALLEST_WARD = 10


def transport(
    random: Random,
    *,
    wards: Annotated[int, Field(ge=1, le=200)] = 54,
    staff: Annotated[int, Field(ge=6, le=10_000)] | None = None,
    lines: Annotated[int, Field(ge=1, le=50)] | None = None,
    riders: Annotated[float, Field(ge=0, le=1)] = 0.5,
    max_loss: Annotated[int, Field(ge=0)] = 300,
) -> Transport:
    """A week of wards that share vehicles.

    Args:
        random: The source of the made-up wards and towns.
        wards: The number of wards.
        staff: The number of nurses in all. By default 36 a ward, or fewer (down to 22) to keep the
            hospital to 1,200.
        lines: The number of lines. By default one for every 36 nurses, up to 12.
        riders: The share of the nurses who need transport.
        max_loss: How much more than its own best roster each ward lets its roster cost.
    """
    staff = max(_SMALLEST_WARD * wards, staff or min(36 * wards, max(1200, 22 * wards)))
    names = [f"L{i + 1}" for i in range(lines or min(12, max(1, staff // 36)))]
    towns = {line: [f"{line}-{chr(ord('a') + i)}" for i in range(_TOWNS)] for line in names}
    # Some lines serve many more than others, and so do some towns.
    odds = {
        town: size / (1 + i)
        for line, size in ((line, random.uniform(1, 4)) for line in names)
        for i, town in enumerate(towns[line])
    }

    def roster(number: int) -> dict[str, Any]:
        data = ward_data(random, len(range(number, staff, wards)), 7, dt.date(2027, 3, 1))
        homes = random.choices(list(odds), list(odds.values()), k=len(data.staff))
        people = [
            {**vars(person), "town": home if random.random() < riders else None}
            for person, home in zip(data.staff, homes, strict=True)
        ]
        return {**vars(data), "staff": people}

    return Transport(
        {
            "lines": [{"id": line, "towns": towns[line], "max_towns": 3} for line in names],
            "vehicles": [
                {"id": "taxi", "max_passengers": 7},
                {"id": "minibus", "extra_fare": 60},
            ],
            "runs": [{"shifts": ["L", "N"]}, {"shifts": "E", "days": "weekends"}],
            "wards": [
                {"id": f"W{i + 1}", "roster": roster(i), "max_loss": max_loss} for i in range(wards)
            ],
        }
    )
