"""The method `qrdsa`, and the surgery day's own version of `dsa`."""

from __future__ import annotations

from wardplan import Search
from wardplan.agents import PROBABILITY, Delay, Finite, Probability, Rounds, by_agents
from wardplan.models.surgery.methods.agents import Change, Choice, Settings
from wardplan.models.surgery.methods.protocol import plan_the_day
from wardplan.models.surgery.problem import Surgery


@by_agents
def dsa(
    theatres: Surgery,
    run: Search,
    *,
    rounds: Rounds = 200,
    delay: Delay = 0,
    probability: Probability | None = None,
    change: Change = "explore",
    value: Choice = "random",
    stability: Finite = 0.1,
    nogoods: bool = False,
    forward_checking: bool = True,
) -> None:
    """Surgery day: wards and services each improve their own part, by chance."""
    chance = probability or PROBABILITY
    settings = Settings(False, chance, change, value, stability, nogoods, forward_checking)
    plan_the_day(run, rounds, delay, settings)


@by_agents
def qrdsa(
    theatres: Surgery,
    run: Search,
    *,
    rounds: Rounds = 200,
    delay: Delay = 0,
    change: Change = "explore",
    value: Choice = "random",
    stability: Finite = 0.1,
    nogoods: bool = False,
    forward_checking: bool = True,
) -> None:
    """Surgery day: wards ask, and services answer."""
    settings = Settings(True, 1, change, value, stability, nogoods, forward_checking)
    plan_the_day(run, rounds, delay, settings)
