"""A tiny instance with two rules of a user's, which every method must obey."""

from __future__ import annotations

from wardplan.models import Trial
from wardplan.models.teams.problem import Teams

_MONDAY = "2027-03-01"


def _make() -> Teams:
    staff = [
        {"id": "Ada", "position": "assistant"},
        {"id": "Ben", "position": "anaesthetist"},
        {"id": "Cal", "position": "nurse", "likes": "Ada"},
        {"id": "Dee", "position": "nurse"},
    ]
    treatment = {
        "id": "T",
        "day": _MONDAY,
        "shift": "Day",
        "minutes": 60,
        "due": f"{_MONDAY} 09:00",
    }
    return Teams(
        {
            "start": _MONDAY,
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


TRIAL = Trial(
    _make,
    lambda department: department.job("T").start >= 9 * 60,
    lambda department: department.together("Ada", "Dee", department.turns[0]),
)
