"""A tiny instance with two rules of a user's, which every method must obey."""

from __future__ import annotations

from wardplan.models import Trial
from wardplan.models.admissions.problem import Admissions

_MONDAY = "2027-03-01"


def _make() -> Admissions:
    patient = {"gender": "F", "age_group": "adult", "stay_days": 1, "surgeon": "S", "minutes": 60}
    return Admissions(
        {
            "start": _MONDAY,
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


TRIAL = Trial(
    _make,
    lambda hospital: hospital.admission("P1").day == 1,
    lambda hospital: hospital.admission("P2").day == 1,
)
