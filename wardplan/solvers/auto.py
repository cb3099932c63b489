"""The `auto` method: a portfolio of the others, chosen by the model's shape.

All of them share one best schedule and one bound.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from wardplan.core.base import Values
from wardplan.solvers.anneal.method import annealing_arms
from wardplan.solvers.anneal.staged import anneal_by_stages
from wardplan.solvers.compiled import jit
from wardplan.solvers.cpsat.method import cpsat
from wardplan.solvers.dive import diving_arm
from wardplan.solvers.lns.method import lns_arm
from wardplan.solvers.portfolio import Arm, Portfolio
from wardplan.solvers.pricing.pricer import Pricer
from wardplan.solvers.registry import prepare
from wardplan.solvers.search import Search, Unsuitable
from wardplan.solvers.staged import in_stages, offers_moves

# Sizes count values of variables, with a wide range taken as a handful.
_WIDE = 32
_HANDFUL, _TINY, _PROVABLE_WITH_MOVES, _SMALL = 150, 300, 600, 2000
# The size that CP-SAT can load and presolve in a fair share of each second of the limit.
_SIZE_PER_SECOND = 400
_DIVED_PER_SECOND = 1000
_STARTER_SHARE, _EXACT_SHARE, _FIRST_TRY_SECONDS = 0.8, 0.35, 1.0
_FINDING_SHARE = 0.1
_NEARLY_PROVED, _FEW_UNITS = 0.01, 5


def auto(search: Search) -> None:
    search.prove_floors()
    for name in search.problem.starters if search.problem else ():
        search.within(_STARTER_SHARE * search.remaining).attempt(partial(_if_suitable, name))
    structure = search.structure
    size = int(structure.sizes[structure.movable].clip(max=_WIDE).sum())
    if size > _HANDFUL and offers_moves(search):
        _by_offered_moves(search, provable=size <= _PROVABLE_WITH_MOVES)
        return
    if size > _SMALL and search.problem and (stages := search.problem.stages()):
        in_stages(search, stages, auto)
        search.tick()
    has_rows = bool(structure.axes) and not structure.intervals
    if size <= _TINY:
        cpsat(search)
        return
    if size <= _SMALL:
        # A small job is often done before compiled code could be loaded, let alone compiled.
        seconds = (
            min(_FIRST_TRY_SECONDS, search.remaining / 10) if has_rows else 0.8 * search.remaining
        )
        search.within(seconds).attempt(cpsat)
    search.tick()
    loadable = size <= _SIZE_PER_SECOND * search.remaining
    if not jit.is_ready(search):
        meanwhile = search.within(workers=max(1, search.workers - 1))
        meanwhile.halt_when(partial(jit.is_ready, search))
        meanwhile.attempt(lambda view: _share_out(view, [lns_arm()], exact=loadable))
        search.tick()

    melt, stir = annealing_arms()
    arms = [lns_arm(), melt, stir]
    if structure.intervals and size <= _DIVED_PER_SECOND * search.remaining:
        arms.insert(0, diving_arm())
    pricer = Pricer(search) if has_rows else None
    if not (pricer and pricer.split.compiled and pricer.split.rows_suffice):
        # Have a valid schedule in hand before any long step.
        finding = search.within(_FINDING_SHARE * search.remaining)
        finding.halt_when(lambda: search.best is not None)
        finding.attempt(lambda view: _share_out(view, [lns_arm(), *annealing_arms()], exact=False))
    if pricer and pricer.split.compiled:
        pricer.start(search)
        arms += pricer.arms()
        if not pricer.split.left_out:
            melt.weight = stir.weight
        loadable &= search.best is None or pricer.split.left_out > 0 or len(search.model.levels) > 1
    _share_out(search, arms, exact=loadable)


def _by_offered_moves(search: Search, provable: bool) -> None:
    if provable:
        # CP-SAT has some schedule for the whole before compiled code could be loaded.
        first = search.within(search.remaining / 2)
        first.problem = None
        first.halt_when(lambda: search.best is not None)
        first.attempt(cpsat)
        if jit.is_ready(search):
            search.within(min(2 * _FIRST_TRY_SECONDS, search.remaining / 2)).attempt(
                anneal_by_stages
            )
        search.within(0.8 * search.remaining).attempt(cpsat)
    anneal_by_stages(search, rescue=partial(_valid_stage, search))


def _valid_stage(search: Search, stage: Search, values: Values) -> Values:
    """Where annealing cannot meet a stage's hard rules, CP-SAT may, or may prove that none can."""
    hard = stage.model.only(entry for entry in stage.model.entries if entry.weight is None)
    inner = stage.within(search.remaining / 2).fork(hard, values)
    inner.prove_bound(0)
    inner.attempt(cpsat)
    if inner.findings.infeasible:
        search.prove_infeasible()
    return inner.best.values if inner.best else values


def _if_suitable(method: str, search: Search) -> None:
    stats, before = dict(search.stats), search.best
    try:
        with suppress(Unsuitable):
            prepare(method, {})(search)
    finally:
        # A starter's own counts would be taken for those of the whole search.
        search.findings.stats = stats
        # What agents agree on replaces even a better schedule.
        if before:
            search.keep(before)


def _share_out(search: Search, arms: list[Arm], exact: bool) -> None:
    """Every worker takes turns at the arms. If `exact`, one tries the whole model first."""
    portfolio = Portfolio(search, arms)

    def exact_first() -> None:
        view = search.within(workers=1)
        trial_ends = search.elapsed + _EXACT_SHARE * search.remaining
        # CP-SAT cannot resume, so it runs on until it is seen not to pay. Beside a dive, which
        # takes one worker only and proves nothing, it runs to the end if there is another worker.
        if search.workers == 1 or not any(arm.solo for arm in arms):
            view.halt_when(lambda: search.elapsed > trial_ends and not _worth_a_worker(search))
        view.attempt(cpsat)
        portfolio.run(search)

    jobs: list[Callable[[], None]] = [partial(portfolio.run, search)] * search.workers
    search.run_all([exact_first, *jobs[1:]] if exact else jobs)


def _worth_a_worker(search: Search) -> bool:
    """A proof is near, or nothing else has found a schedule."""
    best, bound = search.best, search.findings.bounds[0]
    if search.workers == 1 or best is None or bound is None:
        return search.workers > 1 and best is None
    unit = min((search.scorer.factor[i] for i in search.scorer.of_rank(1)), default=1)
    return best.costs[0] - bound <= max(_NEARLY_PROVED * abs(bound), _FEW_UNITS * unit)
