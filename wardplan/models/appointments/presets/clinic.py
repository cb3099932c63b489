"""The `clinic` preset, after Ventili (2011): five workplaces and five treatments."""

from __future__ import annotations

import datetime as dt
import math
from itertools import accumulate
from random import Random
from typing import Annotated, Any

from pydantic import Field

from wardplan.models.appointments.problem import Appointments

_STEP = 15
_OPENS = dt.datetime(2027, 3, 1, 8)
_SLOTS_A_DAY = 40
_PATIENTS_A_DAY = 75
# For each workplace and treatment: the duration and the change time, in steps.
_OFFERS = {
    "CT": {"ct": (2, 0), "xray": (1, 0)},
    "MRI1": {"mri": (3, 1), "ct": (3, 0)},
    "MRI2": {"mri": (4, 0), "echo": (2, 0)},
    "Echo": {"echo": (2, 0), "ecg": (1, 0)},
    "XRay": {"xray": (1, 1), "ecg": (1, 0)},
}
_DEMAND = {"ct": 5, "mri": 4, "echo": 5, "xray": 3, "ecg": 3}


def clinic(
    random: Random,
    *,
    patients: Annotated[int, Field(ge=0, le=20_000)] = 150,
    days: Annotated[int, Field(ge=1, le=366)] | None = None,
    preload: Annotated[float, Field(ge=0, le=1)] = 0,
    arrivals: Annotated[float, Field(gt=0, le=100)] | None = None,
) -> Appointments:
    """An overloaded diagnostic centre, perhaps with earlier bookings or Poisson arrivals.

    `preload` is the share of the time already booked, and `arrivals` the mean number of patients
    each quarter of an hour.
    """
    arrival_slots = _arrivals(random, patients, arrivals) if arrivals else [None] * patients
    needed = (arrival_slots[-1] or 0) // _SLOTS_A_DAY + 1 if arrivals and patients else 0
    days = days or needed or max(1, math.ceil(patients / _PATIENTS_A_DAY))
    people = [_patient(random, f"P{i}", days, slot) for i, slot in enumerate(arrival_slots, 1)]
    workplaces = [
        {
            "id": name,
            "open": {"start": _time(0).time(), "end": (_time(0) + _length(_SLOTS_A_DAY)).time()},
            "offers": [
                {"type": kind, "minutes": steps * _STEP, "change_minutes": change * _STEP}
                for kind, (steps, change) in offers.items()
            ],
        }
        for name, offers in _OFFERS.items()
    ]
    units = [
        {"id": "scanning", "workplaces": ["CT", "MRI1", "MRI2"], "daily_caps": {"mri": 16}},
        {"id": "bedside", "workplaces": ["Echo", "XRay"], "staff": 2},
    ]
    earlier = _preload(random, days, preload)
    fields = {"workplaces": workplaces, "units": units, "patients": [*earlier, *people]}
    return Appointments({"start": _OPENS.date(), "days": days, "step_minutes": _STEP, **fields})


def _length(steps: int) -> dt.timedelta:
    return dt.timedelta(minutes=steps * _STEP)


def _time(slot: int) -> dt.datetime:
    """The start of a slot, counting only the opening hours."""
    return _OPENS + dt.timedelta(slot // _SLOTS_A_DAY) + _length(slot % _SLOTS_A_DAY)


def _arrivals(random: Random, patients: int, rate: float) -> list[int | None]:
    return [int(t) for t in accumulate(random.expovariate(rate) for _ in range(patients))]


def _window(random: Random, first: int, steps: int) -> dict[str, Any]:
    """Availability on one day that holds the slots from `first`, with room on either side."""
    day, offset = divmod(first, _SLOTS_A_DAY)
    start = _time(day * _SLOTS_A_DAY + max(0, offset - random.randint(0, 6)))
    end = _time(day * _SLOTS_A_DAY) + _length(
        min(_SLOTS_A_DAY, offset + steps + random.randint(2, 10))
    )
    return {"days": start.date(), "start": start.time(), "end": end.time()}


def _patient(random: Random, name: str, days: int, arrives: int | None) -> dict[str, Any]:
    [size] = random.choices([1, 2, 3], [4, 4, 2])
    kinds = list(dict.fromkeys(random.choices(list(_DEMAND), list(_DEMAND.values()), k=size)))
    plan: list[dict[str, Any]] = [{"type": kind} for kind in kinds]
    for earlier, item in zip(kinds, plan[1:], strict=False):
        if random.random() < 0.5:
            item["after"] = earlier
    steps = 4 * len(plan)
    if arrives is not None:
        due = _time(arrives + steps + random.randint(0, 8))
        return {"id": name, "arrives": _time(arrives), "due": due, "appointments": plan}
    first = random.randrange(days) * _SLOTS_A_DAY + random.randint(0, _SLOTS_A_DAY - steps)
    return {"id": name, "available": _window(random, first, steps), "appointments": plan}


def _preload(random: Random, days: int, share: float) -> list[dict[str, Any]]:
    """Fill each workplace-day back to back, then cancel at random down to the share."""
    people = []
    for day in range(days if share else 0):
        scans = 0
        for place, offers in _OFFERS.items():
            slot, ready = 0, dict.fromkeys(offers, 0)
            while slot < _SLOTS_A_DAY:
                fitting = [
                    kind
                    for kind, (steps, _) in offers.items()
                    if ready[kind] <= slot <= _SLOTS_A_DAY - steps and (kind != "mri" or scans < 16)
                ]
                if not fitting:
                    slot += 1
                    continue
                steps, change = offers[kind := random.choice(fitting)]
                first = day * _SLOTS_A_DAY + slot
                if random.random() < share:
                    item = {"type": kind, "booked": {"workplace": place, "start": _time(first)}}
                    people.append(
                        {"available": _window(random, first, steps), "appointments": [item]}
                    )
                slot, ready[kind], scans = (
                    slot + steps,
                    slot + steps + change,
                    scans + (kind == "mri"),
                )
    return [{"id": f"B{i}", **person} for i, person in enumerate(people, 1)]
