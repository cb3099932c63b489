"""The negotiation protocols as methods."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field, PositiveInt

from wardplan import Search
from wardplan.agents import Delay, Rounds, by_agents
from wardplan.models.transport.methods.protocols import Negotiation, Terms
from wardplan.models.transport.problem import Transport

Effort = Annotated[float, Field(ge=0.001, le=1000)]
_EFFORT = 0.03


@by_agents
def wards_alone(hospital: Transport, run: Search, *, effort: Effort = _EFFORT) -> None:
    """Transport: each ward by itself."""
    Negotiation(run, Terms(None, 0, effort, "")).alone()


@by_agents
def negotiate_pool(
    hospital: Transport,
    run: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    effort: Effort = _EFFORT,
    silent: str = "",
    guided: bool = True,
    timetables: PositiveInt = 40,
) -> None:
    """Transport: a centre picks from pools of rosters."""
    Negotiation(run, Terms(rounds, delay, effort, silent)).pool(guided, timetables)


@by_agents
def negotiate_sync(
    hospital: Transport,
    run: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    effort: Effort = _EFFORT,
    silent: str = "",
    tries: PositiveInt = 2,
) -> None:
    """Transport: a centre asks for one change at a time."""
    Negotiation(run, Terms(rounds, delay, effort, silent)).central(1, tries)


@by_agents
def negotiate_concurrent(
    hospital: Transport,
    run: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    effort: Effort = _EFFORT,
    silent: str = "",
    tries: PositiveInt = 2,
    loops: PositiveInt = 32,
) -> None:
    """Transport: a centre asks for several at once."""
    Negotiation(run, Terms(rounds, delay, effort, silent)).central(loops, tries)


@by_agents
def negotiate_managers(
    hospital: Transport,
    run: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    effort: Effort = _EFFORT,
    silent: str = "",
    tries: PositiveInt = 2,
) -> None:
    """Transport: a manager asks for each line."""
    Negotiation(run, Terms(rounds, delay, effort, silent)).managers(tries)


@by_agents
def negotiate_market(
    hospital: Transport,
    run: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    effort: Effort = _EFFORT,
    silent: str = "",
    tries: PositiveInt = 2,
) -> None:
    """Transport: wards ask, and bid with tokens."""
    Negotiation(run, Terms(rounds, delay, effort, silent)).market(tries)
