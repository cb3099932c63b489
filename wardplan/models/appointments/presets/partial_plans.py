"""The `partial-plans` preset of Vermeulen and others (2007), section 4.2."""

from __future__ import annotations

from random import Random
from typing import Annotated, Literal

from pydantic import Field

from wardplan.models.appointments.problem import Appointments

_SCHEMES = {
    "equal": (1, 1, 1, 1, 1, 1, 1, 1),
    "small": (1, 1, 2, 2, 3, 3, 4, 4),
    "reasonable": (1, 2, 3, 4, 5, 6, 7, 8),
    "large": (1, 3, 5, 7, 9, 11, 13, 15),
}


def partial_plans(
    random: Random,
    *,
    patients: Annotated[int, Field(ge=1, le=20_000)] = 200,
    resources: Annotated[int, Field(ge=1, le=100)] = 8,
    activities: Annotated[float, Field(ge=1, le=100)] = 2.5,
    scheme: Literal["equal", "small", "reasonable", "large"] = "equal",
    skew: Literal["exponential", "step"] = "exponential",
    alpha: Annotated[float, Field(ge=1, le=10)] = 1.3,
    gamma: Annotated[int, Field(ge=1)] = 2,
    delta: Annotated[float, Field(ge=0, le=100)] = 3,
) -> Appointments:
    """Patients with a few activities each, in any order, for the least total completion time."""
    if skew == "exponential":
        odds = [alpha**j for j in range(resources)]
    else:
        odds = [1 + delta * (j < gamma) for j in range(resources)]
    # The paper does not say which resource gets which share, so that is drawn too.
    random.shuffle(odds)
    chances = [activities * share / sum(odds) for share in odds]
    minutes = {f"R{j + 1}": _SCHEMES[scheme][j * 8 // resources] for j in range(resources)}
    plans: list[list[str]] = []
    while len(plans) < patients:
        if plan := [name for name, p in zip(minutes, chances, strict=True) if random.random() < p]:
            plans.append(plan)
    busiest = max(length * sum(name in plan for plan in plans) for name, length in minutes.items())
    horizon = 3 * busiest // 2 + 2 * sum(minutes.values())
    return Appointments(
        {
            "name": "Partial plans",
            "days": horizon // 1440 + 1,
            "step_minutes": 1,
            "objective": "completion",
            "workplaces": [
                {
                    "id": name,
                    "offers": {"type": name, "minutes": length},
                    "closed": {"start": horizon},
                }
                for name, length in minutes.items()
            ],
            "patients": [{"id": f"P{i}", "appointments": plan} for i, plan in enumerate(plans, 1)],
        }
    )
