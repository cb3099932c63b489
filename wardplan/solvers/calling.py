"""Calls a method's function, and checks and keeps what it returns or yields."""

from __future__ import annotations

import ctypes
import inspect
import threading
import time
import traceback
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from wardplan.core.errors import MethodError, MethodFailed, WardplanError
from wardplan.core.result import Violation
from wardplan.core.variables import Var
from wardplan.models.carrying import identity
from wardplan.propagators.checker import check
from wardplan.solvers.reading import read
from wardplan.solvers.search import OutOfTime, Search

# How long a user's method has to hand in its last schedule, once the search has stopped.
_GRACE_SECONDS = 1.0
_PACKAGE = Path(__file__).parents[1]


class Parameters(NamedTuple):
    """The names under which a function takes the problem and the run, if it does."""

    problem: str | None
    run: str | None


def parameters_of(function: Callable[..., Any]) -> Parameters:
    """The run is the parameter called `run`, or else a second one without a default."""
    every = inspect.signature(function).parameters
    needed = [
        p.name
        for p in every.values()
        if p.name != "run" and p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD
    ]
    if len(needed) + ("run" in every) > 2:
        raise MethodError(
            f"A method takes the problem and perhaps `run`, but this one needs {', '.join(every)}. "
            "Give the others defaults, or put `*` before them to make them settings."
        )
    problem, second = (*needed, None, None)[:2]
    return Parameters(problem, "run" if "run" in every else second)


def is_ours(function: Callable[..., Any]) -> bool:
    """An error in one of our own methods is a bug, and one in a user's is theirs to see."""
    return str(getattr(function, "__module__", "")).startswith("wardplan.")


def call(
    name: str,
    function: Callable[..., Any],
    settings: Mapping[str, Any],
    others: Mapping[str, Any],
    search: Search,
) -> None:
    """Run the method until it ends. `settings` are its keywords, and `others` only in `options`."""
    run = replace(search, options={**others, **{k.rstrip("_"): x for k, x in settings.items()}})
    names = parameters_of(function)
    arguments: list[Any] = [run.problem or run.model] * (names.problem is not None)
    keywords = {**settings, **({names.run: run} if names.run else {})}

    def work(wanted: Callable[[], bool]) -> None:
        for schedule in _schedules(function(*arguments, **keywords), run):
            if schedule is not None and wanted():
                _hand_in(name, schedule, run)

    if is_ours(function):
        work(lambda: True)
    else:
        _watched(name, work, run)


def _schedules(outcome: Any, run: Search) -> Iterator[Any]:
    """What a function returns; or what a generator yields until the search stops, and returns."""
    if not isinstance(outcome, Iterator):
        yield outcome
        return
    try:
        yield next(outcome)
        while not run.stopped:
            yield next(outcome)
    except StopIteration as end:
        yield end.value
    finally:
        if isinstance(outcome, Generator):
            outcome.close()


def _hand_in(name: str, schedule: Any, run: Search) -> None:
    findings = run.findings
    try:
        values, wrong = read(run.problem or run.model, _on_own_variables(schedule, run), None, 1)
    except (WardplanError, TypeError) as error:
        raise MethodFailed(
            f"{name} handed in something that is no schedule: {str(error).rstrip('.')}. "
            "A schedule is a dict from variables to values, a list of rows, or a result."
        ) from None
    outside = [
        Violation("A possible value", var.where, 1, f"{var.name} cannot be {value}")
        for var, value in zip(run.model.variables, values.tolist(), strict=True)
        if value not in var.domain
    ]
    scored = None if outside else findings.scorer.score(values, findings.best)
    if scored and scored.valid and not wrong:
        findings.keep(scored)
    else:
        findings.count("invalid")
        findings.rejected = [*wrong, *(outside or check(run.model, values).violations)]


def _on_own_variables(schedule: Any, run: Search) -> Any:
    """A method may hold the variables of another build of the problem, as in a repair."""
    variables = run.model.variables
    if not isinstance(schedule, Mapping) or all(var in schedule for var in variables[:1]):
        return schedule
    twins = {identity(var): var for var in variables}
    return {twins.get(identity(k), k) if isinstance(k, Var) else k: x for k, x in schedule.items()}


def _watched(name: str, work: Callable[[Callable[[], bool]], None], run: Search) -> None:
    """A user's method need not look at the clock, so it gets a thread that can be left behind."""
    errors: list[BaseException] = []
    abandoned, best_before = threading.Event(), run.findings.best

    def guarded() -> None:
        try:
            work(lambda: not abandoned.is_set())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=guarded, daemon=True)
    thread.start()
    patience = None
    while thread.is_alive():
        thread.join(0.02)
        patience = patience or (time.monotonic() + _GRACE_SECONDS if run.stopped else None)
        if patience and time.monotonic() > patience:
            abandoned.set()
            run.findings.stats["error"] = f"{name} did not end in time. It can test `run.stopped`."
            # This ends a loop in Python. One in foreign code runs on until the process exits.
            raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
            raise_in(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit))
            return
    for error in errors:
        started = run.findings.best is not best_before
        refused = isinstance(error, MethodError) and not isinstance(error, MethodFailed)
        if isinstance(error, OutOfTime | MemoryError) or (refused and not started):
            raise error
        failure = MethodFailed(_what_went_wrong(name, error))
        failure.result = run.best
        raise failure from error


def _what_went_wrong(name: str, error: BaseException) -> str:
    if isinstance(error, MethodFailed):
        return str(error)
    if isinstance(error, MethodError):
        return f"The method {name} refused after it had started: {error}"
    return f"The method {name} failed:\n{_users_traceback(error)}"


def _users_traceback(error: BaseException) -> str:
    told = traceback.TracebackException.from_exception(error)
    theirs = [x for x in told.stack if not Path(x.filename).is_relative_to(_PACKAGE)]
    told.stack = traceback.StackSummary.from_list(theirs)
    return "".join(told.format()).rstrip()
