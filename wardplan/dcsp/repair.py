"""Repair of any model: its own rules, with one more level that counts what changes."""

from __future__ import annotations

import time
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from wardplan.core.base import Clause, Values
from wardplan.core.logic import all_of
from wardplan.core.model import CHANGES, Model
from wardplan.core.places import Where, show_place, to_json
from wardplan.core.result import Result
from wardplan.core.variables import Var
from wardplan.models.problem import Problem
from wardplan.solvers.registry import prepare
from wardplan.solvers.run import Watcher, conclude, new_search, supervise


@dataclass(frozen=True)
class Change:
    """`before` is None for something that is new."""

    what: str
    where: Where
    before: Any
    after: Any


@dataclass(frozen=True, eq=False)
class Repair(Result):
    """A Result whose levels include the number of changes. `problem` is the changed one."""

    changes: Sequence[Change] = ()

    @property
    def moves(self) -> int:
        return sum(change.before is not None for change in self.changes)

    def to_json(self) -> dict[str, Any]:
        return {**super().to_json(), "changes": [to_json(vars(change)) for change in self.changes]}


def _by_place(variables: Iterable[Var]) -> Iterable[list[Var]]:
    """The variables of one place, such as a case's room and time, change as one."""
    groups: dict[object, list[Var]] = {}
    for var in variables:
        groups.setdefault(tuple(var.where.items()) or var, []).append(var)
    return groups.values()


def _staying(model: Model, previous: Values, fresh: Collection[Var]) -> Iterator[Clause]:
    for group in _by_place(var for var in model.variables if var not in fresh):
        tests = [var.is_in([var.value(previous)]) for var in group]
        same = tests[0] if len(tests) == 1 else all_of(tests) >= 1
        yield same.at(**group[0].where, says="has changed")


def counting_changes(
    model: Model, previous: Values, fresh: Collection[Var], level: int, change_cost: float | None
) -> Model:
    """A copy with the changes at `level`, or with a `change_cost` at the first level."""
    if change_cost is not None:
        priced, first = model.copy(), next((level for level in model.levels if level > 0), 1)
        priced.add(CHANGES, _staying(model, previous, fresh), weight=change_cost, level=first)
        return priced
    counted = model.copy()
    counted.add_first(CHANGES, _staying(model, previous, fresh), level=level)
    return counted


def mend(
    model: Model,
    previous: Values,
    fresh: Collection[Var],
    method: str,
    *,
    problem: Problem[Any] | None = None,
    change_level: int = 0,
    change_cost: float | None = None,
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    progress: Watcher | None = None,
    memory: dict[Any, Any] | None = None,
    cluster: Any = None,
) -> Repair:
    started = time.monotonic()
    method = "least-change" if method == "auto" else method
    run = prepare(method, options or {}, cluster)
    counted = counting_changes(model, previous, fresh, change_level, change_cost)
    search = new_search(counted, max(0, time_limit - (time.monotonic() - started)), workers, seed)
    search.problem, search.hint, search.started = problem, previous, started
    search.fresh = frozenset(var.index for var in fresh)
    search.cluster = cluster
    search.memory = {} if memory is None else memory
    supervise(search, run, progress)
    stage = 0 if change_cost is not None else counted.levels.index(change_level)
    proved = (
        search.best and list(search.best.costs[: stage + 1]) == search.findings.bounds[: stage + 1]
    )
    search.stats["least_change_proved"] = bool(proved)
    result = conclude(search, method)
    changes = (
        []
        if result.values is None
        else list(changes_between(model, previous, result.values, fresh, problem))
    )
    return Repair(
        **{f.name: getattr(result, f.name) for f in fields(Result)},
        changes=changes,
    )


def changes_between(
    model: Model,
    before: Values,
    after: Values,
    fresh: Collection[Var],
    problem: Problem[Any] | None,
) -> Iterator[Change]:
    # Something new is news even if it gets no place.
    unplaced = [
        v for v in fresh if not problem or problem.show(v, v.value(after)) == problem.unplaced
    ]
    indices = sorted({*np.flatnonzero(before != after).tolist(), *(v.index for v in unplaced)})
    changed = [model.variables[index] for index in indices]
    if problem is None:
        for var in changed:
            old = None if var in fresh else var.value(before)
            yield Change(repr(var), var.where, old, var.value(after))
        return
    for group in _by_place(changed):
        was, now = ([problem.show(v, v.value(x)) for v in group] for x in (before, after))
        shown = [problem.unplaced if problem.unplaced in x else ", ".join(x) for x in (was, now)]
        where = group[0].where
        yield Change(show_place(where), where, None if group[0] in fresh else shown[0], shown[1])
