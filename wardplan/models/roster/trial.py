"""A tiny instance with two rules of a user's, which every method must obey."""

from __future__ import annotations

from wardplan.models import Trial
from wardplan.models.roster.problem import Roster

_MONDAY = "2027-03-01"


def _make() -> Roster:
    return Roster(
        {
            "start": _MONDAY,
            "days": 2,
            "shifts": [{"id": "E", "start": "07:00", "end": "15:00"}],
            "staff": [{"id": "A"}, {"id": "B"}],
            "rules": [
                {"rule": "cover", "exactly": 1},
                {"rule": "request", "people": "A", "shifts": "E", "weight": 1},
            ],
        }
    )


TRIAL = Trial(
    _make,
    lambda ward: ward.works("B", ward.days[0], "E"),
    lambda ward: ward.works("B", ward.days[1], "E"),
)
