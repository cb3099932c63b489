"""The blocks' own versions of `agc` and `sm-agc`."""

from __future__ import annotations

from pydantic import NonNegativeFloat

from wardplan import Search
from wardplan.agents import Cooperation, Delay, Finite, Rounds, by_agents
from wardplan.models.blocks.methods.protocol import request_blocks
from wardplan.models.blocks.problem import Blocks


@by_agents
def agc(
    plan: Blocks,
    run: Search,
    *,
    rounds: Rounds = 400,
    delay: Delay = 0,
    lambda_: NonNegativeFloat = 0.1,
    bounds: bool = False,
) -> None:
    """Wards ask for room-days, within one another's bounds."""
    request_blocks(run, rounds, delay, Cooperation(lambda_, None), bounds)


@by_agents
def sm_agc(
    plan: Blocks,
    run: Search,
    *,
    rounds: Rounds = 400,
    delay: Delay = 0,
    lambda_: NonNegativeFloat = 0.7,
    omega: Finite = 1,
    bounds: bool = False,
) -> None:
    """Wards ask for room-days, and heed one another's preferences."""
    request_blocks(run, rounds, delay, Cooperation(lambda_, omega), bounds)
