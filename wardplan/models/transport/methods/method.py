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
    """Transport: roster each ward by itself, then seat everyone as cheaply as possible.

    Args:
        hospital: The problem.
        run: The search that schedules are handed to.
        effort: A tenth of each ward's budget, in CP-SAT's deterministic seconds.
    """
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
    """Transport: wards offer several rosters, and a centre picks one of each ward's.

    Args:
        hospital: The problem.
        run: The search that schedules are handed to.
        rounds: Stop after this many rounds of messages.
        delay: The most extra rounds that a message may take, at random.
        effort: A ward's budget for each request, in CP-SAT's deterministic seconds. Its first
            roster gets ten times as much.
        silent: The id of a ward that never answers, to try out such a failure.
        guided: Whether the centre tells the wards what seats cost.
        timetables: How many rosters each ward offers.
    """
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
    """Transport: a centre asks the wards for one change at a time.

    Args:
        hospital: The problem.
        run: The search that schedules are handed to.
        rounds: Stop after this many rounds of messages.
        delay: The most extra rounds that a message may take, at random.
        effort: A ward's budget for each request, in CP-SAT's deterministic seconds. Its first
            roster gets ten times as much.
        silent: The id of a ward that never answers, to try out such a failure.
        tries: How often a request is tried before it becomes tabu.
    """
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
    """Transport: a centre asks the wards for several changes at once.

    Args:
        hospital: The problem.
        run: The search that schedules are handed to.
        rounds: Stop after this many rounds of messages.
        delay: The most extra rounds that a message may take, at random.
        effort: A ward's budget for each request, in CP-SAT's deterministic seconds. Its first
            roster gets ten times as much.
        silent: The id of a ward that never answers, to try out such a failure.
        tries: How often a request is tried before it becomes tabu.
        loops: The most requests under way at once.
    """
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
    """Transport: each line has a manager, who asks the wards for changes.

    Args:
        hospital: The problem.
        run: The search that schedules are handed to.
        rounds: Stop after this many rounds of messages.
        delay: The most extra rounds that a message may take, at random.
        effort: A ward's budget for each request, in CP-SAT's deterministic seconds. Its first
            roster gets ten times as much.
        silent: The id of a ward that never answers, to try out such a failure.
        tries: How often a request is tried before it becomes tabu.
    """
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
    """Transport: the wards ask one another for changes, and bid with tokens.

    Args:
        hospital: The problem.
        run: The search that schedules are handed to.
        rounds: Stop after this many rounds of messages.
        delay: The most extra rounds that a message may take, at random.
        effort: A ward's budget for each request, in CP-SAT's deterministic seconds. Its first
            roster gets ten times as much.
        silent: The id of a ward that never answers, to try out such a failure.
        tries: How often a request is tried before it becomes tabu.
    """
    Negotiation(run, Terms(rounds, delay, effort, silent)).market(tries)
