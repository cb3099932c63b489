"""Solves a problem's stages one after another, each as a model of its own."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from wardplan.core.base import Values
from wardplan.models.problem import Stage
from wardplan.solvers.search import Search


def stage_search(search: Search, stages: Sequence[Stage], turn: int, values: Values) -> Search:
    """The rules whose last variable is in this stage, with every other variable as in `values`."""
    stage_of = np.zeros(len(values), dtype=int)
    for number, stage in enumerate(stages):
        stage_of[[var.index for var in stage.variables]] = number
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


def in_stages(search: Search, stages: Sequence[Stage], method: Callable[[Search], None]) -> None:
    """Time that a stage does not need goes to the later ones."""
    values = search.start_values()
    for turn, stage in enumerate(stages):
        share = search.within(search.remaining / (len(stages) - turn))
        inner = stage_search(share, stages, turn, values)
        # What was planned on the old outcome of an earlier stage may be of no use now.
        blank, own = values.copy(), [var.index for var in stage.variables]
        blank[own] = search.structure.nearest(None)[own]
        inner.keep(inner.scorer.score(inner.structure.nearest(values)))
        inner.keep(inner.scorer.score(inner.structure.nearest(blank)))
        inner.attempt(method)
        if turn == 0 and inner.findings.infeasible:
            search.prove_infeasible()
        if inner.best is None:
            return
        values = inner.best.values
    search.offer(values)
