"""A tiny instance with two rules of a user's, which every method must obey."""

from __future__ import annotations

from wardplan.models import Trial
from wardplan.models.appointments.problem import Appointments

_MONDAY = "2027-03-01"


def _make() -> Appointments:
    scanner = {
        "id": "CT",
        "open": {"start": "08:00", "end": "10:00"},
        "offers": {"type": "ct", "minutes": 30},
    }
    return Appointments(
        {
            "start": _MONDAY,
            "days": 1,
            "step_minutes": 30,
            "objective": "completion",
            "workplaces": [scanner],
            "patients": [{"id": name, "appointments": ["ct"]} for name in "AB"],
        }
    )


TRIAL = Trial(
    _make,
    lambda clinic: clinic.appointment("A", "ct").start >= 9 * 60,
    lambda clinic: clinic.appointment("B", "ct").start >= 9 * 60,
)
