"""The `surgery-day` preset of Gaon and others (2023), section 6.2."""

from __future__ import annotations

import datetime as dt
from random import Random
from typing import Annotated, Any

from pydantic import Field

from wardplan.models.surgery.data import RANKS
from wardplan.models.surgery.problem import Surgery

_DAY = dt.date(2027, 3, 1)
_STEP = 15
_LEVELS = range(1, 7), (1, 2, 3, 3, 2, 1)


def surgery_day(
    random: Random,
    *,
    wards: Annotated[int, Field(ge=1, le=100)] = 10,
    rooms: Annotated[int, Field(ge=1, le=200)] = 15,
    patients: Annotated[int, Field(ge=1, le=50_000)] = 500,
    types: Annotated[int, Field(ge=1, le=3000)] = 300,
    staff: Annotated[int, Field(ge=2, le=2000)] = 100,
    hours: Annotated[int, Field(ge=1, le=15)] = 7,
) -> Surgery:
    """A day's theatres with a long waiting list. `staff` is the nurses, and the anaesthetists."""
    names = [f"W{i + 1}" for i in range(min(wards, types))]
    ward_of = {
        f"T{i + 1}": names[i] if i < len(names) else random.choice(names) for i in range(types)
    }
    kinds = {ward: [kind for kind, own in ward_of.items() if own == ward] for ward in names}
    suited = {f"R{i + 1}": _some(random, list(ward_of)) for i in range(rooms)}
    holder = {
        room: random.choice(sorted({ward_of[kind] for kind in fits}))
        for room, fits in suited.items()
    }
    surgeons = [
        s for w in names for s in _surgeons(random, w, kinds[w], list(holder.values()).count(w))
    ]
    equipment = [{"id": f"Q{i + 1}", "units": random.randint(1, rooms)} for i in range(3)]
    return Surgery(
        {
            "start": _DAY,
            "step_minutes": _STEP,
            "open": {"start": dt.time(8), "end": dt.time(8 + hours)},
            "turnover_minutes": _STEP,
            "recovery_beds": rooms,
            "rooms": [{"id": room, "types": fits} for room, fits in suited.items()],
            "blocks": [{"room": room, "day": _DAY, "ward": ward} for room, ward in holder.items()],
            "types": [_type(random, kind, hours) for kind in ward_of],
            "equipment": equipment,
            "surgeons": surgeons,
            "nurses": _nurses(random, staff, 2 * rooms, list(ward_of)),
            "anaesthetists": _anaesthetists(random, staff, kinds),
            "requests": _requests(random, patients, kinds, surgeons),
        }
    )


def _some(random: Random, items: list[str]) -> list[str]:
    """From one to all of them, in their order."""
    chosen = set(random.sample(items, random.randint(1, len(items))))
    return [item for item in items if item in chosen]


def _type(random: Random, name: str, hours: int) -> dict[str, Any]:
    urgency, complexity = random.choices(*_LEVELS, k=2)
    return {
        "id": name,
        "minutes": random.randrange(30, 60 * hours + 1, _STEP),
        "urgency": urgency,
        "complexity": complexity,
        "value": random.randint(0, 50),
        "anaesthetist": RANKS[(complexity > 3) + (complexity > 5)],
        "equipment": [f"Q{i + 1}" for i in range(3) if random.random() < 0.2],
        "recovery_minutes": _STEP * (1 + complexity),
    }


def _surgeons(random: Random, ward: str, kinds: list[str], rooms: int) -> list[dict[str, Any]]:
    count = random.randint(max(1, rooms), max(rooms, 3 * len(kinds)))
    skills = [{kind: random.randint(1, 3) for kind in _some(random, kinds)} for _ in range(count)]
    for kind in kinds:
        if not any(own.get(kind) == 3 for own in skills):
            random.choice(skills)[kind] = 3
    return [{"id": f"{ward}-S{i}", "ward": ward, "skills": own} for i, own in enumerate(skills, 1)]


def _nurses(random: Random, count: int, on_duty: int, kinds: list[str]) -> list[dict[str, Any]]:
    scrub: dict[str, list[str]] = {f"N{i + 1}": [] for i in range(count)}
    for kind in kinds:
        for name in _some(random, list(scrub)):
            scrub[name].append(kind)
    working = random.sample(list(scrub), min(count, on_duty))
    return [
        {
            "id": name,
            "scrub": own,
            "circulating": own and _some(random, own),
            "days": None if name in working else [],
        }
        for name, own in scrub.items()
    ]


def _anaesthetists(random: Random, count: int, kinds: dict[str, list[str]]) -> list[dict[str, Any]]:
    assured = ["senior", *["expert", "intern"] * len(kinds)]
    people = []
    for i, rank in enumerate([*assured, *random.choices(RANKS, (45, 40, 15), k=count)][:count], 1):
        rotations = _some(random, list(kinds))
        certified = [kind for ward in rotations for kind in _some(random, kinds[ward])]
        people.append(
            {"id": f"A{i}", "rank": rank, "types": certified if rank == "intern" else None}
        )
    return people


def _requests(
    random: Random, count: int, kinds: dict[str, list[str]], surgeons: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    special = [random.choice(own) for own in kinds.values()]
    named = {
        k: random.choice([s["id"] for s in surgeons if s["skills"].get(k) == 3]) for k in special
    }
    return [
        {
            "id": f"P{i + 1}",
            "ward": (ward := random.choice(list(kinds))),
            "type": (kind := random.choice(kinds[ward])),
            "surgeon": named.get(kind),
            "referred": _DAY - dt.timedelta(random.randint(1, 365)),
            "cancellations": random.randint(0, 10),
        }
        for i in range(count)
    ]
