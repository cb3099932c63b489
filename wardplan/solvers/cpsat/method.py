"""The `cpsat` method: the whole model, one priority level at a time."""

from __future__ import annotations

from functools import partial
from typing import Any

from pydantic import PositiveFloat

from wardplan.solvers.cpsat.program import QUICK, Program
from wardplan.solvers.search import Search
from wardplan.solvers.staged import bound_by_first_stage, offers_moves

# With resources taken slot by slot, probing is slow and finds little, and the root LP is tight.
_MANY_SLOT_TERMS = 50_000
_FIRST_STAGE_SHARE = 0.7
_LP_FIRST = {
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "max_presolve_iterations": 1,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 100_000,
}


def cpsat(
    run: Search, *, strong_lp: bool | None = None, effort: PositiveFloat | None = None
) -> None:
    """Exact search with OR-Tools CP-SAT.

    `strong_lp` leads with the fullest linear relaxation, the default unless intervals rule.

    `effort` limits each level, in deterministic seconds.
    """
    if offers_moves(run):
        # The later stages of such a model are so large that they swamp the bound.
        bound_by_first_stage(run.within(_FIRST_STAGE_SHARE * run.time_left), cpsat)
        run.tick()
    free = dict(enumerate(run.structure.domains))
    program = Program(run, free, run.start_values())
    program.add_entries(range(len(run.model.entries)))
    by_slots = program.encoder.slot_terms > _MANY_SLOT_TERMS
    if strong_lp is None:
        strong_lp = by_slots or not program.encoder.uses_intervals
    earlier_proved = True
    for stage in range(len(run.model.levels)):
        objective = program.objective(stage + 1)
        parameters = portfolio(run.workers, strong_lp) | (_LP_FIRST if by_slots else {})
        parameters |= {} if effort is None else {**QUICK, "max_deterministic_time": effort}
        report = partial(run.findings.prove_bound, stage=stage) if earlier_proved else None
        minimise = partial(
            program.minimise, objective, on_solution=run.findings.offer, on_bound=report
        )
        hinted = run.findings.best is not None or run.hint is not None
        outcome = minimise(
            {**parameters, "max_time_in_seconds": run.stage_seconds(stage)}, hinted=hinted
        )
        if outcome.values is None and not outcome.proved and effort is None:
            # Later levels are no use without a first solution, so it may take all the time.
            outcome = minimise(parameters, hinted=hinted)
        run.findings.count("operations", program.operations)
        program.operations = 0
        if outcome.values is None:
            if outcome.proved and earlier_proved:
                run.findings.prove_infeasible()
            return
        found = run.findings.offer(outcome.values)
        if report and outcome.bound is not None:
            report(outcome.bound)
        earlier_proved &= outcome.bound == found.costs[stage]
        program.hold(objective, found.costs[stage])


def portfolio(workers: int, strong_lp: bool) -> dict[str, Any]:
    """With few workers CP-SAT runs a single full search, so which one it is matters."""
    if not strong_lp or workers >= 8:
        return {"num_workers": workers}
    if workers == 1:
        return {"linearization_level": 2}
    return {"num_workers": workers, "subsolvers": ["max_lp", "core", "quick_restart", "no_lp"]}
