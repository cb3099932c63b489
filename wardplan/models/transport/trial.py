"""A tiny instance with two rules of a user's, which every method must obey."""

from __future__ import annotations

from wardplan.models import Trial
from wardplan.models.transport.problem import Transport

_MONDAY = "2027-03-01"


def _make() -> Transport:
    roster = {
        "start": _MONDAY,
        "days": 1,
        "shifts": [{"id": "L", "start": "14:00", "end": "22:00"}],
        "staff": [{"id": "N0"}, {"id": "N1", "town": "Ash"}],
        "rules": [
            {"rule": "cover", "exactly": 1},
            {"rule": "request", "people": "N0", "shifts": "L", "weight": 1},
        ],
    }
    return Transport(
        {
            "lines": [{"id": "North", "towns": ["Ash"]}],
            "vehicles": [{"id": "taxi", "min_passengers": 1, "max_passengers": 3}],
            "runs": [{"shifts": "L", "directions": "home"}],
            "wards": [{"id": name, "roster": roster} for name in ("Elm", "Oak")],
        }
    )


TRIAL = Trial(
    _make,
    lambda hospital: hospital.ward("Elm").works("N1", hospital.days[0], "L"),
    lambda hospital: hospital.ward("Oak").works("N1", hospital.days[0], "L"),
)
