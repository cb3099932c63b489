"""`compare`: methods and given schedules, measured against the exact solver."""

from __future__ import annotations

import statistics
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from wardplan.core.base import Values
from wardplan.core.errors import MethodError, MethodFailed
from wardplan.core.model import Model
from wardplan.core.result import Result, Verdict, Violation, relative_gap
from wardplan.models.problem import Subject, unwrap
from wardplan.solvers.registry import Method, MethodLike, find_method, share_options
from wardplan.solvers.run import Watcher, solve

EXACT = "cpsat"


@dataclass(frozen=True)
class Contender:
    """One run, or one given schedule. It also has each attribute of its `result`, such as `status`,
    `objective`, `method` and `seconds`.

    `gap` is a share of the optimum if `proven`, and else of the bound, so the true gap is no
    larger. `losses` has the rules on which it does worse than the reference, and by how much.
    """

    result: Result
    seed: int | None = None
    violations: Sequence[Violation] = ()
    error: str | None = None
    gap: float | None = None
    proven: bool = False
    losses: Mapping[str, float] = field(default_factory=dict)

    @property
    def valid(self) -> bool:
        return self.result.found

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "result":
            raise AttributeError(name)
        return getattr(self.result, name)

    def to_json(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("valid", "gap", "proven", "seed", "error")}
        violations = [item.to_json() for item in self.violations]
        return {
            **self.result.to_json(),
            **own,
            "losses": dict(self.losses),
            "violations": violations,
        }


@dataclass(frozen=True)
class Comparison:
    """Methods and schedules measured against the exact solver on one instance, by `compare`.

    Attributes:
        reference: The exact solver's result.
        results: One item for each run and each given schedule. It has the attributes of a `Result`,
            and also `valid`, `seed`, `error`, `gap`, `proven` and `losses`. `gap` is a share of the
            optimum if `proven`, and otherwise of the bound. `losses` has the rules on which it does
            worse than the best schedule, and by how much.
        bound: The best bound that any run proved, or None.
        proven: Whether some schedule reaches that bound, so that it is the optimum.
    """

    reference: Result
    results: Sequence[Contender]
    bound: float | None
    proven: bool

    @property
    def summary(self) -> list[dict[str, Any]]:
        """For each method, a dict with its `runs`, how many were `valid`, the `mean` and `spread`
        of their objectives, their mean `gap`, `worst_gap`, `optimal` share and mean `seconds`."""
        return summarise(self.results)

    def to_json(self) -> dict[str, Any]:
        """The comparison as a dict of JSON's types, as `compare --json` prints it."""
        return {
            "reference": self.reference.to_json(),
            "results": [item.to_json() for item in self.results],
            "summary": self.summary,
            "bound": self.bound,
            "proven": self.proven,
        }


def given_schedule(model: Model, name: str, values: Values, verdict: Verdict) -> Contender:
    status: Any = "feasible" if verdict.valid else "unknown"
    kept = values if verdict.valid else None
    result = Result(
        status, model.sense, verdict.levels, None, 0, name, verdict.costs, {}, model, kept
    )
    return Contender(result, violations=verdict.violations)


class Run(NamedTuple):
    method: Method
    seed: int
    options: Mapping[str, Any]

    def result(self, subject: Subject, seconds: float, **how: Any) -> Contender:
        try:
            settings = {"time_limit": seconds, "seed": self.seed, "options": self.options, **how}
            found = solve(subject, self.method, **settings)
            return Contender(found, self.seed, found.violations)
        except MethodError as error:
            return self.failure(subject, error)

    def failure(self, subject: Subject, error: Exception) -> Contender:
        nothing = Result.nothing(unwrap(subject)[0], self.method.name)
        crashed = isinstance(error, MethodFailed)
        return Contender(
            replace(nothing, stats={"failed": True} if crashed else {}), self.seed, error=str(error)
        )


# Carries out the runs in these seconds, less one run's share, which is left for the reference.
Runner = Callable[[Subject, Sequence[Run], float], list[Contender]]


@dataclass(frozen=True)
class OneByOne:
    workers: int | None
    progress: Watcher | None

    def __call__(self, subject: Subject, runs: Sequence[Run], seconds: float) -> list[Contender]:
        deadline, done = time.monotonic() + seconds, list[Contender]()
        for run in runs:
            limit = min(seconds / (len(runs) + 1), _left(deadline, done))
            done.append(run.result(subject, limit, workers=self.workers, progress=self.progress))
        return done


def _left(deadline: float, done: Iterable[Contender]) -> float:
    stopped = any(item.result.stats.get("interrupted") for item in done)
    return 0 if stopped else max(0, deadline - time.monotonic())


def compare(
    subject: Subject,
    methods: Sequence[Method],
    given: Sequence[Contender],
    *,
    runner: Runner,
    time_limit: float,
    seeds: Iterable[int],
    options: Mapping[str, Any],
    **how: Any,
) -> Comparison:
    """Every run gets an equal share of the time. The reference runs last, with all that is left,
    and starts from the best schedule of the others."""
    deadline = time.monotonic() + time_limit
    model, seeds = unwrap(subject)[0], list(seeds)
    settings = zip(methods, share_options(methods, options), strict=True)
    runs = [Run(method, seed, chosen) for method, chosen in settings for seed in seeds]
    contenders = [*runner(subject, runs, time_limit), *given]
    valid = [item.result for item in contenders if item.valid]
    best = min(valid, key=_worse_is_larger(model), default=None)
    reference = solve(subject, EXACT, time_limit=_left(deadline, contenders), hint=best, **how)
    return _judge(model, reference, contenders)


def find_methods(methods: Iterable[MethodLike] | MethodLike, subject: Subject) -> list[Method]:
    """Each method once, under a name of its own. Text may list several, with commas."""
    if isinstance(methods, str):
        methods = [name.strip() for name in methods.split(",") if name.strip()]
    found: dict[str, Method] = {}
    for given in dict.fromkeys(methods if isinstance(methods, Iterable) else [methods]):
        method = find_method(given, unwrap(subject)[1])
        names = (f"{method.name} {n}" if n > 1 else method.name for n in range(1, len(found) + 2))
        name = next(name for name in names if name not in found)
        found[name] = replace(method, name=name)
    return list(found.values())


def summarise(contenders: Iterable[Contender]) -> list[dict[str, Any]]:
    """A row for each method. Means are over its valid runs, and `optimal` is the share that
    reached the optimum, of its runs where that is proved."""
    groups: dict[str, list[Contender]] = {}
    for item in contenders:
        groups.setdefault(item.result.method, []).append(item)
    rows = []
    for method, runs in groups.items():
        objectives = [run.result.levels[0] for run in runs if run.valid]
        gaps = [run.gap for run in runs if run.gap is not None]
        judged = [run.gap == 0 for run in runs if run.proven]
        rows.append(
            {
                "method": method,
                "runs": len(runs),
                "valid": len(objectives),
                "mean": statistics.fmean(objectives) if objectives else None,
                "spread": statistics.stdev(objectives) if len(objectives) > 1 else None,
                "gap": statistics.fmean(gaps) if gaps else None,
                "worst_gap": max(gaps, default=None),
                "optimal": statistics.fmean(judged) if judged else None,
                "seconds": statistics.fmean(run.result.seconds for run in runs),
            }
        )
    return rows


def _worse_is_larger(model: Model) -> Callable[[Result], list[float]]:
    return lambda result: [x if model.sense == "min" else -x for x in result.levels]


def _judge(model: Model, reference: Result, contenders: Sequence[Contender]) -> Comparison:
    everything = [reference, *(item.result for item in contenders)]
    sign = 1 if model.sense == "min" else -1
    bounds = [result.bound for result in everything if result.bound is not None]
    bound = max(bounds, key=lambda x: sign * x, default=None)
    found = [result for result in everything if result.found]
    proven = any(result.objective == bound for result in found)
    standard = min(found, key=_worse_is_larger(model), default=reference).costs

    def judged(item: Contender) -> Contender:
        if not item.valid:
            return replace(item, proven=proven)
        excess = {rule: sign * (cost - standard[rule]) for rule, cost in item.result.costs.items()}
        losses = {r: round(x, 9) for r, x in sorted(excess.items(), key=lambda x: -x[1]) if x > 0}
        gap = relative_gap(item.result.objective, bound, model.sense)
        return replace(item, gap=gap, proven=proven, losses=losses)

    return Comparison(reference, [judged(item) for item in contenders], bound, proven)
