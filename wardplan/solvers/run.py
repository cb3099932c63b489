"""`solve`: run a method under a clock, and pass its answer through the checker."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from wardplan.core.errors import MethodError, ModelError
from wardplan.core.model import Model
from wardplan.core.result import Result, open_gap
from wardplan.models.problem import Problem, Subject, unwrap
from wardplan.propagators.checker import Assignment, as_values, check
from wardplan.solvers.registry import prepare
from wardplan.solvers.search import Search

_POLL_SECONDS = 0.02
# A generous price for the final check of one variable in one constraint, kept back from the limit.
_CHECK_SECONDS = 3e-7


@dataclass(frozen=True)
class Progress:
    """The state of a running search. `note` says what it is waiting for, if anything."""

    seconds: float
    best: float | None
    bound: float | None
    gap: float | None
    note: str = ""


Watcher = Callable[[Progress], None]


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def solve(
    subject: Subject,
    method: str = "auto",
    *,
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    hint: Result | Assignment | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Watcher | None = None,
) -> Result:
    """Solve a problem or a bare Model within `time_limit` seconds of wall time.

    `hint` is an earlier result or assignment to start from. Ctrl-C ends the search, and the best
    answer so far is returned with `stats["interrupted"]` set.
    """
    started = time.monotonic()
    model, problem = unwrap(subject)
    run = prepare(method, options or {})
    search = new_search(
        model, problem, time_limit - (time.monotonic() - started), time_limit, workers, seed
    )
    search.started = started
    if isinstance(hint, Result):
        hint = hint.values
    if hint is not None:
        search.hint = as_values(model, hint)
    supervise(search, run, progress)
    return conclude(search, method)


def new_search(
    model: Model,
    problem: Problem[Any] | None,
    seconds: float,
    time_limit: float,
    workers: int | None,
    seed: int,
) -> Search:
    if not time_limit >= 0:
        raise MethodError(f"The time limit must be 0 seconds or more, not {time_limit}.")
    if workers is not None and workers < 1:
        raise MethodError(f"There must be at least 1 worker, not {workers}.")
    reserve = _CHECK_SECONDS * sum(len(entry.scope) for entry in model.entries)
    return Search(
        model,
        seconds=seconds - reserve,
        workers=workers or available_cores(),
        seed=seed % 2**30,
        problem=problem,
    )


def supervise(search: Search, run: Callable[[Search], object], progress: Watcher | None) -> None:
    """Run in a thread, so this one is free to take Ctrl-C, stop solvers and show progress."""
    errors: list[BaseException] = []
    done = threading.Event()

    def begin() -> None:
        search.tick()
        if search.hint is not None:
            search.keep(search.scorer.score(search.start_values()))
        run(search)

    def work() -> None:
        try:
            search.run_all([begin])
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    threading.Thread(target=work, daemon=True).start()
    while not done.is_set():
        try:
            done.wait(_POLL_SECONDS)
            search.stop_overdue()
            if progress and not errors:
                progress(_progress(search))
        except KeyboardInterrupt:
            search.findings.stopped = search.stats["interrupted"] = True
        except Exception as error:
            search.findings.stopped = True
            errors.append(error)
    if errors:
        raise errors[0]


def _progress(search: Search) -> Progress:
    model, findings = search.model, search.findings
    best = None if findings.best is None else model.reported(findings.best.costs[0])
    bound = None if findings.bounds[0] is None else model.reported(findings.bounds[0])
    gap = open_gap(best, bound)
    return Progress(search.elapsed, best, bound, gap, findings.note)


def conclude(search: Search, method: str) -> Result:
    """The search's result, with its best assignment checked afresh and in full."""
    model, findings, best = search.model, search.findings, search.best
    verdict = check(model, best.values) if best else None
    if verdict and not verdict.valid:
        raise ModelError(f"{method} kept an invalid answer: {verdict.violations[0].message}")
    curve = [(round(seconds, 3), model.reported(cost)) for seconds, cost in findings.curve]
    return Result(
        status=findings.status,
        sense=model.sense,
        levels=verdict.levels if verdict else [],
        bound=None if findings.infeasible else _progress(search).bound,
        method=method,
        costs=verdict.costs if verdict else {},
        stats={**findings.stats, "curve": curve},
        model=model,
        values=best.values if best else None,
        schedule=search.problem.schedule(best.values) if best and search.problem else None,
        seconds=round(search.elapsed, 3),
    )
