"""The method `mpaex`."""

from __future__ import annotations

from pydantic import PositiveInt

from wardplan import Search
from wardplan.agents import Delay, Rounds, by_agents
from wardplan.models.appointments.methods.mpaex.protocol import Start, exchange_appointments
from wardplan.models.appointments.problem import Appointments


@by_agents
def mpaex(
    clinic: Appointments,
    run: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    start: Start = "fcrs",
    every: PositiveInt | None = None,
) -> None:
    """Appointments: exchanges that harm nobody."""
    exchange_appointments(clinic, run, rounds, delay, start, every)
