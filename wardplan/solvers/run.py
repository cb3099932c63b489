"""`solve`: run a method under a clock, and pass its answer through the checker."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from wardplan.core.base import Values
from wardplan.core.errors import InternalError, MethodError
from wardplan.core.result import Result, Status, open_gap
from wardplan.models.problem import Subject, unwrap
from wardplan.propagators.audit import audit
from wardplan.propagators.checker import Assignment, as_values, check
from wardplan.solvers import stopping
from wardplan.solvers.registry import prepare
from wardplan.solvers.search import Search

_POLL_SECONDS = 0.02
_AUDIT_SHARE = 0.05
# A generous price for the final check of one variable in one constraint, kept back from the limit.
_CHECK_SECONDS = 3e-7
# A wider constraint is checked by whole arrays, or by a table that it shares with others.
_WIDE = 400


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
    cluster: Any = None,
) -> Result:
    """Solve a problem or a bare Model within `time_limit` seconds of wall time.

    `hint` is an earlier result or assignment to start from. Ctrl-C ends the search, and the best
    answer so far is returned with `stats["interrupted"]` set. Agents run on `cluster`: a Cluster,
    a Dask scheduler's address, or "local".
    """
    search = new_search(subject, time_limit, workers, seed)
    run, search.cluster = prepare(method, options or {}, cluster), cluster
    if isinstance(hint, Result):
        hint = hint.values
    if hint is not None:
        search.hint = as_values(search.model, hint)
    elif search.problem:
        search.hint = search.problem.hint()
    supervise(search, run, progress)
    return conclude(search, method)


def new_search(
    subject: Subject, time_limit: float, workers: int | None = None, seed: int = 0
) -> Search:
    model, problem = unwrap(subject)
    if not time_limit >= 0:
        raise MethodError(f"The time limit must be 0 seconds or more, not {time_limit}.")
    if workers is not None and workers < 1:
        raise MethodError(f"There must be at least 1 worker, not {workers}.")
    reserve = _CHECK_SECONDS * sum(min(_WIDE, len(entry.scope)) for entry in model.entries)
    return Search(
        model,
        seconds=time_limit - reserve,
        workers=workers or available_cores(),
        seed=seed % 2**30,
        problem=problem,
    )


def supervise(
    search: Search, run: Callable[[Search], object], progress: Watcher | None = None
) -> None:
    """Run in a thread, so this one is free to take signals, stop solvers and show progress."""
    errors: list[BaseException] = []
    done = threading.Event()

    def work() -> None:
        try:
            _audited(search, run)
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()

    def interrupt() -> None:
        search.stop_everything()
        search.stats["interrupted"] = True

    with stopping.tidily():
        threading.Thread(target=work, daemon=True).start()
        while not done.is_set():
            try:
                if stopping.asked():
                    interrupt()
                done.wait(_POLL_SECONDS)
                search.stop_overdue()
                if progress and not errors:
                    progress(_progress(search))
            except KeyboardInterrupt:
                if stopping.asked():
                    break
                interrupt()
            except Exception as error:
                search.stop_everything()
                errors.append(error)
    if errors:
        raise errors[0]


def _audited(search: Search, run: Callable[[Search], object]) -> None:
    """A user's constraint classes are tested first, and again near a schedule proved best."""
    audit(search.model, seconds=min(1, _AUDIT_SHARE * search.remaining))
    search.attempt(run)
    if search.best and search.findings.status == "optimal":
        audit(search.model, search.best.values, seconds=min(1, _AUDIT_SHARE * search.remaining))


def _progress(search: Search) -> Progress:
    model, findings = search.model, search.findings
    best = None if findings.best is None else model.reported(findings.best.costs[0])
    bound = None if findings.bounds[0] is None else model.reported(findings.bounds[0])
    gap = open_gap(best, bound)
    return Progress(search.elapsed, best, bound, gap, findings.note)


def conclude(search: Search, method: str) -> Result:
    findings, best = search.findings, search.best
    curve = [(round(seconds, 3), search.model.reported(cost)) for seconds, cost in findings.curve]
    return replace(
        checked_result(search, method, findings.status, best.values if best else None),
        bound=None if findings.infeasible else _progress(search).bound,
        stats={**findings.stats, "curve": curve},
    )


def checked_result(search: Search, method: str, status: Status, values: Values | None) -> Result:
    """A result whose assignment, if it has one, is checked afresh and in full."""
    result = replace(
        Result.nothing(search.model, method), status=status, values=values, problem=search.problem
    )
    if values is not None:
        verdict = check(search.model, values)
        if not verdict.valid:
            raise InternalError(f"{method} kept an invalid answer: {verdict.violations[0].message}")
        schedule = search.problem.schedule(values) if search.problem else None
        result = replace(result, levels=verdict.levels, costs=verdict.costs, schedule=schedule)
    return replace(result, seconds=round(search.elapsed, 3))
