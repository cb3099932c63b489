"""Solves a problem's stages one after another, each as a model of its own."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from wardplan.core.base import Values
from wardplan.models.problem import Stage
from wardplan.solvers.registry import prepare
from wardplan.solvers.search import Search


def offers_moves(search: Search) -> bool:
    stages = search.problem.stages() if search.problem else ()
    return bool(stages) and all(stage.moves for stage in stages)


def _stage_of(search: Search, stages: Sequence[Stage]) -> Values:
    """Each variable's stage. One that is in none comes after them all."""
    stage_of = np.full(len(search.model.variables), len(stages))
    for number, stage in enumerate(stages):
        stage_of[[var.index for var in stage.variables]] = number
    return stage_of


def up_to(search: Search, turn: int) -> Search:
    """A relaxation: the hard rules and first level's costs that speak of no later stage."""
    assert search.problem
    later = _stage_of(search, search.problem.stages()) > turn
    pairs = zip(search.scorer.entries, search.scorer.rank, strict=True)
    model = search.model.only(x for x, rank in pairs if rank <= 1 and not later[x.scope].any())
    model.scale = search.model.scale
    inner = search.fork(model, search.start_values())
    inner.problem, inner.structure.domains = None, search.structure.domains
    inner.findings.stats = search.stats
    return inner


def bound_by_first_stage(search: Search, exact: Callable[[Search], None]) -> None:
    """What the first stage must cost, with the least that each other constraint can."""
    inner, scorer = up_to(search, 0), search.scorer
    inner.attempt(exact)
    if inner.findings.infeasible:
        search.prove_infeasible()
    elif (bound := inner.findings.bounds[0]) is not None:
        inside = set(inner.model.entries)
        rest = (i for i in scorer.of_rank(1) if scorer.entries[i] not in inside)
        search.prove_bound(
            bound + sum(scorer.factor[i] * scorer.entries[i].constraint.least() for i in rest)
        )


def stage_search(search: Search, stages: Sequence[Stage], turn: int, values: Values) -> Search:
    """The rules whose last variable is in this stage, with every other variable as in `values`."""
    stage_of = _stage_of(search, stages)
    own = [entry for entry in search.model.entries if stage_of[entry.scope].max(initial=0) == turn]
    inner = search.fork(search.model.only(own), values)
    domains, narrowed = list(search.structure.domains), stages[turn].domains(values)
    for var in search.model.variables:
        if stage_of[var.index] != turn:
            domains[var.index] = (var.value(values),)
        elif var in narrowed:
            domains[var.index] = (
                tuple(x for x in narrowed[var] if x in domains[var.index]) or domains[var.index]
            )
    inner.problem, inner.structure.domains = None, domains
    return inner


def _completed(search: Search, settled: Sequence[Stage], values: Values) -> Values | None:
    """The problem's quick heuristics plan the later stages anew, on these as they are."""
    assert search.problem
    inner, domains = search.fork(search.model.copy(), values), list(search.structure.domains)
    for var in (var for stage in settled for var in stage.variables):
        domains[var.index] = (var.value(values),)
    inner.problem, inner.structure.domains = search.problem, domains
    inner.keep(inner.scorer.score(values))
    for name in search.problem.starters:
        inner.attempt(prepare(name, {}))
    return inner.best.values if inner.best else None


def in_stages(search: Search, stages: Sequence[Stage], method: Callable[[Search], None]) -> None:
    """Time that a stage does not need goes to the later ones.

    Only whole schedules are offered, so a gain in one stage never leaves the next one empty.
    """
    values = search.start_values()
    for turn, stage in enumerate(stages):
        share = search.within(search.remaining / (len(stages) - turn))
        inner = stage_search(share, stages, turn, values)
        # With no heuristic, what was planned on an earlier stage's old outcome may not fit now.
        blank, own = values.copy(), [var.index for var in stage.variables]
        blank[own] = search.structure.nearest(None)[own]
        for start in values, blank:
            inner.keep(inner.scorer.score(inner.structure.nearest(start)))
        inner.attempt(method)
        if turn == 0 and inner.findings.infeasible:
            search.prove_infeasible()
        if inner.best is None:
            return
        if (inner.best.values != values).any():
            values = inner.best.values
            if (whole := _completed(search, stages[: turn + 1], values)) is not None:
                values = search.offer(whole).values
