"""`compare`: methods and schedules against the optimum, on one instance or on many."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from itertools import product
from typing import Any

from wardplan.api import Schedule, checked
from wardplan.core.errors import ModelError
from wardplan.core.model import Model
from wardplan.distributed.cluster import Cluster, connected
from wardplan.distributed.spread import Spread
from wardplan.instances.code_files import Rules, gather_rules
from wardplan.instances.problems import build_preset, with_rules
from wardplan.models.problem import Problem, Subject, unwrap
from wardplan.solvers import compare as runs
from wardplan.solvers.registry import MethodLike
from wardplan.solvers.run import Watcher
from wardplan.solvers.study import Instance, Study


def compare(
    subject: Subject | Iterable[Subject] | Mapping[str, Subject],
    methods: Iterable[MethodLike] | MethodLike = (),
    *,
    schedules: Iterable[Schedule] | Mapping[str, Schedule] = (),
    time_limit: float = 60,
    seeds: Iterable[int] = (0,),
    workers: int | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Watcher | None = None,
    cluster: Cluster | str | None = None,
) -> Any:
    """Run methods and score schedules against the exact solver.

    Args:
        subject: A problem or a bare Model; or several, as a list or a dict by name, such as
            `generate_many` gives.
        methods: Names, functions of your own, or `"FILE.py:FUNCTION"`.
        schedules: Schedules to score too, perhaps as a dict by name. For one instance only.
        time_limit: Seconds for all of it, shared equally among the instances and their runs.
        seeds: Each method runs once with each of these, on each instance.
        workers: Threads for each run.
        options: Settings. Each goes to the methods that take it.
        progress: Called with a `Progress` many times a second.
        cluster: Dask workers to spread the methods' runs over.

    Returns:
        A `Comparison` for one instance, and a `Study` for several.

    Example:
        ```python
        clinics = wardplan.generate_many("clinic", seeds=range(10), patients=[4, 8])
        study = wardplan.compare(clinics, [greedy, "fifo"])
        print(study.summary)
        ```
    """
    deadline, seeds = time.monotonic() + time_limit, list(seeds)
    if not isinstance(schedules, Mapping):
        schedules = {
            str(item) if isinstance(item, str | os.PathLike) else f"schedule {number}": item
            for number, item in enumerate(schedules, 1)
        }
    alone = isinstance(subject, Model | Problem | str) or not isinstance(subject, Iterable)
    named: Any = {"": subject} if alone else subject
    if not isinstance(named, Mapping):
        named = {f"instance {number}": item for number, item in enumerate(named, 1)}
    if not named or (schedules and not alone):
        raise ModelError("Give one instance to score schedules of, or at least one to run on.")
    chosen = runs.find_methods(methods, next(iter(named.values())))
    done: list[Instance] = []
    with nullcontext() if cluster is None else connected(cluster) as connection:
        for name, item in named.items():
            given = [
                runs.given_schedule(unwrap(item)[0], title, *checked(item, schedule))
                for title, schedule in schedules.items()
            ]
            comparison = runs.compare(
                item,
                chosen,
                given,
                runner=Spread(connection) if connection else runs.OneByOne(workers, progress),
                time_limit=max(0, deadline - time.monotonic()) / (len(named) - len(done)),
                seeds=seeds,
                options=options or {},
                workers=workers,
                progress=progress,
            )
            results = comparison.reference, *(run.result for run in comparison.results)
            if any(result.stats.get("interrupted") for result in results):
                # Runs that were cut short would count against their methods.
                done = done or [Instance(name, item, comparison)]
                break
            done.append(Instance(name, item, comparison))
    return done[0].comparison if alone else Study(done)


def generate_many(
    preset: str, *, seeds: Iterable[int] = range(5), rules: Rules = (), **settings: Any
) -> dict[str, Any]:
    """Made-up problems to compare methods on, each under a name that says how to make it again.

    Args:
        preset: The preset's name; see `wardplan list presets`.
        seeds: One problem is made with each, for each choice of the settings.
        rules: Rules, or Python files that hold them, to add to each.
        **settings: The preset's settings. A list gives several values to try.
    """
    added = gather_rules(rules)
    return {
        " ".join(
            [preset, *(f"{key}={x}" for key, x in chosen.items()), f"seed={seed}"]
        ): with_rules(build_preset(preset, seed, chosen), added)
        for chosen, seed in product(_choices(settings), seeds)
    }


def _choices(settings: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    lists: Iterable[Sequence[Any]] = (
        value if isinstance(value, list | range) else [value] for value in settings.values()
    )
    return (dict(zip(settings, values, strict=True)) for values in product(*lists))
