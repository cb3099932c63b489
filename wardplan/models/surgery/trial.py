"""A tiny instance with two rules of a user's, which every method must obey."""

from __future__ import annotations

from wardplan.models import Trial
from wardplan.models.surgery.problem import Surgery

_MONDAY = "2027-03-01"


def _make() -> Surgery:
    return Surgery(
        {
            "start": _MONDAY,
            "open": {"start": "08:00", "end": "10:00"},
            "step_minutes": 60,
            "rooms": [{"id": "T1"}, {"id": "T2"}],
            "blocks": [
                {"room": "T1", "day": _MONDAY, "ward": "A"},
                {"room": "T2", "day": _MONDAY, "ward": "B"},
            ],
            "types": [{"id": "plain", "minutes": 60}],
            "requests": [{"id": x, "ward": x[0], "type": "plain"} for x in ("A1", "A2", "B1")],
        }
    )


TRIAL = Trial(
    _make,
    lambda day: ~day.case("A1").booked,
    lambda day: ~day.case("B1").booked,
)
