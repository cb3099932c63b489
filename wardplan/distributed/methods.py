"""The agent methods and their settings. A hospital problem gets its paper's protocol, unless
`general` asks for the algorithm that takes any model."""

from __future__ import annotations

from typing import Annotated

from pydantic import Field, NonNegativeFloat, NonNegativeInt, PositiveInt

from wardplan.core.errors import MethodError
from wardplan.core.options import default_options
from wardplan.distributed import blocks
from wardplan.distributed.general import abt as backtracking
from wardplan.distributed.general import symmetric
from wardplan.distributed.general.agc import Cooperation, coordinate_gains
from wardplan.distributed.general.sync_abb import branch_and_bound
from wardplan.distributed.mpaex.protocol import Start, exchange_appointments
from wardplan.distributed.negotiation.protocols import Negotiation, Terms
from wardplan.distributed.surgery.agents import Change, Choice, Settings
from wardplan.distributed.surgery.protocol import plan_the_day
from wardplan.solvers.search import Search

Rounds = PositiveInt | None
Delay = Annotated[NonNegativeInt, Field(le=1000)]
Probability = Annotated[float, Field(gt=0, le=1)]
Finite = Annotated[NonNegativeFloat, Field(le=1000)]
Effort = Annotated[float, Field(ge=0.001, le=1000)]

_EFFORT = 0.03


def _is(search: Search, kind: str) -> bool:
    return search.problem is not None and search.problem.kind == kind


def require(search: Search, kind: str, method: str) -> None:
    if not _is(search, kind):
        raise MethodError(f"{method} takes only {kind} problems. For agents, use dsa, mgm or agc.")


def abt(search: Search, *, rounds: Rounds = None, delay: Delay = 0) -> None:
    backtracking.asynchronous_backtracking(search, rounds, delay)


def sync_abb(search: Search, *, rounds: Rounds = None, delay: Delay = 0) -> None:
    branch_and_bound(search, rounds, delay)


def mgm(search: Search, *, rounds: Rounds = None, delay: Delay = 0) -> None:
    symmetric.maximum_gain(search, rounds, delay)


def dsa(
    search: Search,
    *,
    rounds: Rounds = 200,
    delay: Delay = 0,
    probability: Probability | None = None,
    general: bool = False,
    change: Change = "explore",
    value: Choice = "random",
    stability: Finite = 0.1,
    nogoods: bool = False,
    forward_checking: bool = True,
) -> None:
    if general or not _is(search, "surgery"):
        given = {"change": change, "value": value, "stability": stability, "nogoods": nogoods}
        for name, setting in (given | {"forward_checking": forward_checking}).items():
            if setting != default_options(dsa)[name]:
                raise MethodError(f"`{name}` is a setting of the surgery day's protocol only.")
        symmetric.stochastic_search(search, rounds, delay, probability)
    else:
        chance = probability or symmetric.PROBABILITY
        settings = Settings(False, chance, change, value, stability, nogoods, forward_checking)
        plan_the_day(search, rounds, delay, settings)


def qrdsa(
    search: Search,
    *,
    rounds: Rounds = 200,
    delay: Delay = 0,
    change: Change = "explore",
    value: Choice = "random",
    stability: Finite = 0.1,
    nogoods: bool = False,
    forward_checking: bool = True,
) -> None:
    require(search, "surgery", "qrdsa")
    settings = Settings(True, 1, change, value, stability, nogoods, forward_checking)
    plan_the_day(search, rounds, delay, settings)


def _cooperate(
    search: Search, rounds: Rounds, delay: int, terms: Cooperation, bounds: bool, general: bool
) -> None:
    if _is(search, "blocks") and not general:
        blocks.request_blocks(search, rounds, delay, terms, bounds)
    elif bounds:
        raise MethodError("`bounds` are wards' room-days, so it is for the blocks protocol only.")
    else:
        coordinate_gains(search, rounds, delay, terms)


def agc(
    search: Search,
    *,
    rounds: Rounds = 400,
    delay: Delay = 0,
    lambda_: NonNegativeFloat = 0.1,
    bounds: bool = False,
    general: bool = False,
) -> None:
    _cooperate(search, rounds, delay, Cooperation(lambda_, None), bounds, general)


def sm_agc(
    search: Search,
    *,
    rounds: Rounds = 400,
    delay: Delay = 0,
    lambda_: NonNegativeFloat = 0.7,
    omega: Finite = 1,
    bounds: bool = False,
    general: bool = False,
) -> None:
    _cooperate(search, rounds, delay, Cooperation(lambda_, omega), bounds, general)


def mpaex(
    search: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    start: Start = "fcrs",
    every: PositiveInt | None = None,
) -> None:
    require(search, "appointments", "mpaex")
    exchange_appointments(search, rounds, delay, start, every)


def _negotiation(search: Search, method: str, terms: Terms) -> Negotiation:
    require(search, "transport", method)
    return Negotiation(search, terms)


def wards_alone(search: Search, *, effort: Effort = _EFFORT) -> None:
    _negotiation(search, "wards-alone", Terms(None, 0, effort, "")).alone()


def negotiate_pool(
    search: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    effort: Effort = _EFFORT,
    silent: str = "",
    guided: bool = True,
    timetables: PositiveInt = 40,
) -> None:
    _negotiation(search, "negotiate-pool", Terms(rounds, delay, effort, silent)).pool(
        guided, timetables
    )


def negotiate_sync(
    search: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    effort: Effort = _EFFORT,
    silent: str = "",
    tries: PositiveInt = 2,
) -> None:
    _negotiation(search, "negotiate-sync", Terms(rounds, delay, effort, silent)).central(1, tries)


def negotiate_concurrent(
    search: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    effort: Effort = _EFFORT,
    silent: str = "",
    tries: PositiveInt = 2,
    loops: PositiveInt = 32,
) -> None:
    _negotiation(search, "negotiate-concurrent", Terms(rounds, delay, effort, silent)).central(
        loops, tries
    )


def negotiate_managers(
    search: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    effort: Effort = _EFFORT,
    silent: str = "",
    tries: PositiveInt = 2,
) -> None:
    _negotiation(search, "negotiate-managers", Terms(rounds, delay, effort, silent)).managers(tries)


def negotiate_market(
    search: Search,
    *,
    rounds: Rounds = None,
    delay: Delay = 0,
    effort: Effort = _EFFORT,
    silent: str = "",
    tries: PositiveInt = 2,
) -> None:
    _negotiation(search, "negotiate-market", Terms(rounds, delay, effort, silent)).market(tries)
