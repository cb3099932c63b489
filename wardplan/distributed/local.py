"""How an agent solves its own part: by listing the few choices there are, or with CP-SAT.

Effort is counted in deterministic units, so an answer is the same on any machine.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from wardplan.core.base import Constraint, Values
from wardplan.core.intervals import Cumulative, NoOverlap
from wardplan.core.logic import any_of
from wardplan.core.variables import Domain
from wardplan.distributed.agent import Agent
from wardplan.distributed.part import Part
from wardplan.propagators.batch import violations
from wardplan.solvers.search import OutOfTime

# Choices times the variables that their constraints read.
_MOST_LISTED = 20_000
EFFORT = 0.1


class Charge(NamedTuple):
    """A constraint whose violation counts towards a score.

    Attributes:
        constraint: The constraint.
        factor: The cost for each unit of violation, in the model's whole units.
        rank: The position in the score: 0 for hard rules, and then one for each level.
    """

    constraint: Constraint
    factor: int
    rank: int


def charges(part: Part, positions: Iterable[int]) -> list[Charge]:
    """The entries of `part` at these `positions`, each as a `Charge`."""
    scorer = part.scorer
    return [
        Charge(scorer.entries[i].constraint, scorer.factor[i], scorer.rank[i]) for i in positions
    ]


def other_than(part: Part, choice: Mapping[int, int]) -> Constraint:
    """At least one of the part's variables differs from `choice`."""
    return any_of(~part.model.variables[i].is_in([value]) for i, value in choice.items())


def scores(part: Part, rows: Values, charged: Iterable[Charge]) -> Values:
    """Score many assignments at once. Returns an array with a score in each row.

    Args:
        part: The part whose variables are assigned.
        rows: An array with an assignment in each row.
        charged: What counts towards the scores.
    """
    found = np.zeros((len(rows), 1 + len(part.model.levels)), dtype=np.int64)
    for constraint, factor, rank in charged:
        found[:, rank] += factor * violations(constraint, rows)
    return found


def best_values(
    agent: Agent[Any],
    part: Part,
    values: Values,
    required: Sequence[Constraint],
    charged: Sequence[Charge] = (),
    *,
    free: Mapping[int, Domain] | None = None,
    effort: float | None = EFFORT,
) -> Values | None:
    """Solve an agent's local problem, by listing the choices if they are few, or with CP-SAT.

    Args:
        agent: The agent, whose clock counts the work.
        part: Its part of the model.
        values: An assignment of the part, which the variables that are not free keep.
        required: Constraints that must hold.
        charged: The costs to minimise.
        free: The variables to decide, by index, with their values; by default the agent's own.
        effort: CP-SAT's limit in deterministic time. With None the answer is exact.

    Returns:
        The best assignment found, or None. If `effort` is None, that proves there is none.
    """
    agent.timer.tick()
    free = part.own if free is None else free
    choices = math.prod(map(len, free.values()))
    size = len(required) + len(charged) + len(values)
    if choices * size <= _MOST_LISTED:
        agent.work(choices * (len(required) + len(charged)))
        rows = np.tile(values, (choices, 1))
        rows[:, list(free)] = np.array(list(product(*free.values()))).reshape(choices, len(free))
        for constraint in required:
            rows = rows[violations(constraint, rows) == 0]
        if not len(rows):
            return None
        found = list(map(tuple, scores(part, rows, charged).tolist()))
        least = min(found)
        chosen: Values = rows[agent.random.choice([i for i, x in enumerate(found) if x == least])]
        return chosen.copy()
    return _by_cpsat(agent, part, values, required, charged, free, effort)


def _by_cpsat(
    agent: Agent[Any],
    part: Part,
    values: Values,
    required: Sequence[Constraint],
    charged: Sequence[Charge],
    free: Mapping[int, Domain],
    effort: float | None,
) -> Values | None:
    from wardplan.solvers.cpsat.program import QUICK, Program

    program = Program(agent.timer.fork(part.model), free, values)
    for constraint in required:
        program.encoder.require(constraint)
    for constraint, factor, rank in charged:
        for piece in _pieces(part, constraint, values, free) if factor else ():
            program.charge(piece, factor, rank)
    limits = {} if effort is None else {"max_deterministic_time": effort}
    seed = agent.random.randrange(2**30)
    outcome = program.minimise_in_turn({**QUICK, **limits, "random_seed": seed})
    agent.work(len(required) + len(charged) + program.operations)
    if effort is None and not outcome.proved:
        raise OutOfTime
    return outcome.values


def _pieces(
    part: Part, constraint: Constraint, values: Values, free: Mapping[int, Domain]
) -> Iterator[Constraint]:
    """What the free variables can change of a constraint. A resource may have very many tasks."""
    if not isinstance(constraint, NoOverlap | Cumulative):
        yield constraint
        return
    tasks = constraint.intervals
    moving = [i for i, x in enumerate(tasks) if free.keys() & part.model.scope(x).tolist()]
    fixed = [i for i, x in enumerate(tasks) if i not in moving and x.span(values)]
    if isinstance(constraint, Cumulative):
        yield constraint.among(moving + fixed)
        return
    for turn, i in enumerate(moving):
        yield from (constraint.pair(i, j) for j in (*moving[:turn], *fixed))
