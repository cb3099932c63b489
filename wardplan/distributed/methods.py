"""The agent methods that take any model with owners."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveInt

from wardplan.distributed.general import symmetric
from wardplan.distributed.general.abt import asynchronous_backtracking
from wardplan.distributed.general.agc import Cooperation, coordinate_gains
from wardplan.distributed.general.sync_abb import branch_and_bound
from wardplan.solvers.registry import by_agents
from wardplan.solvers.search import Search

Rounds = PositiveInt | None
"""The type of the setting `rounds`: the most rounds to run, or None for no limit."""
Delay = Annotated[NonNegativeInt, Field(le=1000)]
"""The type of the setting `delay`: the most rounds by which a message may be late."""
Probability = Annotated[float, Field(gt=0, le=1)]
"""The type of a setting that is a chance: above 0, and at most 1."""
Finite = Annotated[NonNegativeFloat, Field(le=1000)]
"""The type of a setting that is a number from 0 to 1000."""


@by_agents
def abt(run: Search, *, rounds: Rounds = None, delay: Delay = 0) -> None:
    """Agents: asynchronous backtracking, on the hard rules and then the weightiest soft ones."""
    asynchronous_backtracking(run, rounds, delay)


@by_agents
def sync_abb(run: Search, *, rounds: Rounds = None, delay: Delay = 0) -> None:
    """Agents: complete branch and bound."""
    branch_and_bound(run, rounds, delay)


@by_agents
def mgm(run: Search, *, rounds: Rounds = None, delay: Delay = 0) -> None:
    """Agents: the one that gains most moves."""
    symmetric.maximum_gain(run, rounds, delay)


@by_agents
def dsa(
    run: Search, *, rounds: Rounds = 200, delay: Delay = 0, probability: Probability | None = None
) -> None:
    """Agents: each improves its own part, by chance."""
    symmetric.stochastic_search(run, rounds, delay, probability)


@by_agents
def agc(
    run: Search, *, rounds: Rounds = 400, delay: Delay = 0, lambda_: NonNegativeFloat = 0.1
) -> None:
    """Agents: selfish moves, within others' bounds."""
    coordinate_gains(run, rounds, delay, Cooperation(lambda_, None))


@by_agents
def sm_agc(
    run: Search,
    *,
    rounds: Rounds = 400,
    delay: Delay = 0,
    lambda_: NonNegativeFloat = 0.7,
    omega: Finite = 1,
) -> None:
    """Agents: AGC that heeds others' preferences."""
    coordinate_gains(run, rounds, delay, Cooperation(lambda_, omega))
