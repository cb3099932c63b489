"""The methods `fc-cbj` and `gira`. Both optimise by tightening the bound, level by level."""

from __future__ import annotations

import random
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field, NonNegativeInt, PositiveInt

from wardplan.core.base import Values
from wardplan.dcsp.backjumping import Backjumper, CutOff
from wardplan.dcsp.nogoods import Nogoods
from wardplan.propagators.engine import Engine
from wardplan.propagators.filters.base import Ceiling
from wardplan.propagators.terms import Term, Total
from wardplan.solvers.search import Search

_CAPACITY = 10_000


@dataclass
class Learned:
    """What carries over from one search of a changing model to the next."""

    engine: Engine
    nogoods: Nogoods


def fc_cbj(run: Search, *, nogoods: NonNegativeInt = _CAPACITY, propagate: bool = False) -> None:
    """Forward checking with backjumping and nogoods.

    `nogoods` is the size of the store; `propagate` goes past forward checking to a fixpoint.
    """
    _optimise(run, nogoods, propagate, Backjumper.run)


def gira(
    run: Search,
    *,
    cutoff: PositiveInt = 20,
    restarts: PositiveInt = 5,
    factor: Annotated[float, Field(gt=1)] = 2,
    nogoods: NonNegativeInt = _CAPACITY,
    propagate: bool = False,
) -> None:
    """FC-CBJ with random restarts and a growing cutoff.

    The general iterative restart algorithm of Kaplansky and Meisels (2007), over FC-CBJ.

    A randomised run may backtrack `cutoff` times. After `restarts` such runs the cutoff grows by
    `factor`, so in the end one run is complete.
    """
    chance = random.Random(run.seed)

    def restarting(backjumper: Backjumper) -> Values | None:
        limit = float(cutoff)
        while True:
            for _ in range(restarts):
                with suppress(CutOff):
                    return backjumper.run(int(limit), chance)
                run.findings.count("restarts")
            limit *= factor

    _optimise(run, nogoods, propagate, restarting)


def _recall(search: Search, capacity: int) -> Learned:
    learned: Learned | None = search.memory.get(Learned)
    if learned is None:
        learned = search.memory[Learned] = Learned(Engine(search.model), Nogoods(capacity))
    learned.nogoods.capacity = capacity
    learned.nogoods.drop_resting_on(learned.engine.follow(search.model))
    return learned


def _optimise(
    search: Search, capacity: int, thorough: bool, find: Callable[[Backjumper], Values | None]
) -> None:
    learned = _recall(search, capacity)
    engine, nogoods = learned.engine, learned.nogoods
    backjumper = Backjumper(search, engine, nogoods, thorough)
    checks, uses = engine.checks, nogoods.uses
    bounds: list[int] = []

    def lift_bound() -> None:
        engine.retract(number := bounds.pop())
        nogoods.drop_resting_on(1 << number)

    try:
        for stage in range(len(search.model.levels)):
            cost = _level_cost(search, backjumper, stage)
            ceiling, scope = Ceiling(cost), sorted(cost.variables())
            search.findings.prove_bound(cost.low(), stage)
            bounds.append(engine.post([(ceiling, scope)]))
            while True:
                ceiling.limit = (
                    search.findings.best.costs[stage] - 1 if search.findings.best else None
                )
                if (values := find(backjumper)) is None:
                    break
                search.findings.offer(values)
            if search.findings.best is None:
                search.findings.prove_infeasible()
                return
            search.findings.prove_bound(optimum := search.findings.best.costs[stage], stage)
            # The bound loosens by one here, so what was learned from it no longer holds.
            lift_bound()
            bounds.append(engine.post([(Ceiling(cost, optimum), scope)]))
    finally:
        while bounds:
            lift_bound()
        effort = {"backtracks": backjumper.backtracks, "checks": engine.checks - checks}
        search.findings.stats.update(
            effort, nogoods=len(nogoods.justified), nogood_uses=nogoods.uses - uses
        )


def _level_cost(search: Search, backjumper: Backjumper, stage: int) -> Term:
    scorer, engine = search.scorer, backjumper.engine
    wishes: list[list[Term]] = [[] for _ in engine.readers]
    parts = []
    for i in sorted(scorer.of_rank(stage + 1), key=lambda i: -scorer.factor[i]):
        search.tick()
        parts.append((scorer.factor[i], engine.compiler.violation(scorer.entries[i].constraint)))
        for variable in scorer.entries[i].scope.tolist():
            wishes[variable].append(parts[-1][1])
    backjumper.wishes = wishes
    return Total(engine.store, parts, 0)
