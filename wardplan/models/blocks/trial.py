"""A tiny instance with two rules of a user's, which every method must obey."""

from __future__ import annotations

from wardplan.models import Trial
from wardplan.models.blocks.problem import Blocks

_MONDAY = "2027-03-01"


def _make() -> Blocks:
    wards = [
        {"id": "A", "min_days": 1, "max_days": 2, "rooms": {"T1": 5}},
        {"id": "B", "min_days": 1, "max_days": 2, "rooms": {"T2": 5}},
    ]
    return Blocks(
        {"start": _MONDAY, "days": 2, "rooms": [{"id": "T1"}, {"id": "T2"}], "wards": wards}
    )


TRIAL = Trial(
    _make,
    lambda plan: plan.has("A", "T2", plan.days[0]),
    lambda plan: plan.has("B", "T1", plan.days[1]),
)
