"""A tiny problem of each kind, with two things that a user might ask of it.

Each goes against the problem's own objective, so a method that ignores it will not meet it by
chance. The problems are small enough for the complete methods by agents.
"""

from collections.abc import Callable
from dataclasses import dataclass

import wardplan as wp
from tests.support import clinics, hospitals, wards
from wardplan.models.admissions import Admissions
from wardplan.models.blocks import Blocks
from wardplan.models.surgery import Surgery
from wardplan.models.teams import Teams

# Far more than any other cost of these problems.
HEAVY = 1_000_000
MONDAY = "2027-03-01"


@dataclass(frozen=True)
class Tiny:
    """`make` gives a new problem. `hard` and `soft` are the functions of two rules."""

    make: Callable
    hard: Callable
    soft: Callable

    def with_rules(self, hard="Must", soft="Should"):
        """The problem with both rules, under these names."""
        problem = self.make()
        problem.add(wp.rule(hard)(self.hard))
        problem.add(wp.rule(soft, weight=HEAVY)(self.soft))
        return problem


def _roster():
    rules = [
        {"rule": "cover", "exactly": 1},
        {"rule": "request", "people": "A", "shifts": "E", "weight": 1},
    ]
    return wards.ward(*rules, staff="AB", days=2, shifts=wards.SHIFTS[:1])


def _clinic():
    places = [{"id": "CT", "open": clinics.MORNING, "offers": {"type": "ct", "minutes": 30}}]
    return clinics.clinic(workplaces=places, objective="completion", A="ct", B="ct")


def _blocks():
    wards = [
        {"id": "A", "min_days": 1, "max_days": 2, "rooms": {"T1": 5}},
        {"id": "B", "min_days": 1, "max_days": 2, "rooms": {"T2": 5}},
    ]
    return Blocks(
        {"start": MONDAY, "days": 2, "rooms": [{"id": "T1"}, {"id": "T2"}], "wards": wards}
    )


def _surgery():
    return Surgery(
        {
            "start": MONDAY,
            "open": {"start": "08:00", "end": "10:00"},
            "step_minutes": 60,
            "rooms": [{"id": "T1"}, {"id": "T2"}],
            "blocks": [
                {"room": "T1", "day": MONDAY, "ward": "A"},
                {"room": "T2", "day": MONDAY, "ward": "B"},
            ],
            "types": [{"id": "plain", "minutes": 60}],
            "requests": [{"id": x, "ward": x[0], "type": "plain"} for x in ("A1", "A2", "B1")],
        }
    )


def _teams():
    staff = [
        {"id": "Ada", "position": "assistant"},
        {"id": "Ben", "position": "anaesthetist"},
        {"id": "Cal", "position": "nurse", "likes": "Ada"},
        {"id": "Dee", "position": "nurse"},
    ]
    treatment = {"id": "T", "day": MONDAY, "shift": "Day", "minutes": 60, "due": f"{MONDAY} 09:00"}
    return Teams(
        {
            "start": MONDAY,
            "days": 1,
            "shifts": [{"id": "Day", "start": "08:00", "end": "10:00"}],
            "step_minutes": 60,
            "teams": 1,
            "staff": staff,
            "rules": [
                {"rule": "cover", "people": position, "exactly": 1}
                for position in ("assistant", "anaesthetist", "nurse")
            ],
            "treatments": [treatment],
        }
    )


def _transport():
    keen = [{"rule": "request", "people": "N0", "shifts": "L", "weight": 1}]
    both = (hospitals.ward(name, "-a", days=1, cover=1, rules=keen) for name in ("Elm", "Oak"))
    return hospitals.hospital(*both)


def _admissions():
    patient = {"gender": "F", "age_group": "adult", "stay_days": 1, "surgeon": "S", "minutes": 60}
    return Admissions(
        {
            "start": MONDAY,
            "days": 2,
            "shifts": ["day"],
            "rooms": [{"id": "Bay", "beds": 2}],
            "theatres": [{"id": "T", "minutes": [120, 120]}],
            "surgeons": [{"id": "S", "minutes": [120, 120]}],
            "nurses": [
                {"id": "N", "duties": [{"days": "mon..tue", "shift": "day", "max_load": 9}]}
            ],
            "patients": [{"id": "P1", **patient}, {"id": "P2", **patient}],
        }
    )


TINY = {
    "roster": Tiny(
        _roster,
        lambda ward: ward.works("B", ward.days[0], "E"),
        lambda ward: ward.works("B", ward.days[1], "E"),
    ),
    "appointments": Tiny(
        _clinic,
        lambda clinic: clinic.appointment("A", "ct").start >= 9 * 60,
        lambda clinic: clinic.appointment("B", "ct").start >= 9 * 60,
    ),
    "blocks": Tiny(
        _blocks,
        lambda plan: plan.has("A", "T2", plan.days[0]),
        lambda plan: plan.has("B", "T1", plan.days[1]),
    ),
    "surgery": Tiny(
        _surgery,
        lambda day: ~day.case("A1").booked,
        lambda day: ~day.case("B1").booked,
    ),
    "teams": Tiny(
        _teams,
        lambda department: department.job("T").start >= 9 * 60,
        lambda department: department.together("Ada", "Dee", department.turns[0]),
    ),
    "transport": Tiny(
        _transport,
        lambda hospital: hospital.ward("Elm").works("N1", hospital.days[0], "L"),
        lambda hospital: hospital.ward("Oak").works("N1", hospital.days[0], "L"),
    ),
    "admissions": Tiny(
        _admissions,
        lambda hospital: hospital.admission("P1").day == 1,
        lambda hospital: hospital.admission("P2").day == 1,
    ),
}
