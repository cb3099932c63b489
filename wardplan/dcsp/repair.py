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
from wardplan.solvers.helpers import complete
from wardplan.solvers.registry import MethodLike, find_method, prepare
from wardplan.solvers.run import Watcher, conclude, new_search, supervise

EARLIER = "Changes before the first event"
# It outranks every level that a problem puts before its changes.
_EARLIER_LEVEL = -2


@dataclass(frozen=True)
class Change:
    """`before` is None for something that is new."""

    what: str
    where: Where
    before: Any
    after: Any


@dataclass(frozen=True, eq=False)
class Repair(Result):
    """The `Result` of a repair. Its `levels` count the changes too, and `problem` is the new one.

    Attributes:
        changes: Each difference from the old schedule, with `what`, `where`, `before` and `after`.
            `before` is None for something new.
        earlier: Those of the changes that fall before the day of the first event.
    """

    changes: Sequence[Change] = ()
    earlier: Sequence[Change] = ()

    @property
    def moves(self) -> int:
        """How many of the changes alter something that the old schedule had, and are not new."""
        return sum(change.before is not None for change in self.changes)

    def to_json(self) -> dict[str, Any]:
        """The result with its changes, as the dict that `repair --json` prints."""
        listed = {key: list(map(vars, getattr(self, key))) for key in ("changes", "earlier")}
        return {**super().to_json(), **to_json(listed)}


def _by_place(variables: Iterable[Var]) -> Iterable[list[Var]]:
    """The variables of one place, such as a case's room and time, change as one."""
    groups: dict[object, list[Var]] = {}
    for var in variables:
        groups.setdefault(tuple(var.where.items()) or var, []).append(var)
    return groups.values()


def _staying(model: Model, previous: Values, fresh: Collection[Var]) -> Iterator[Clause]:
    for group in _by_place(var for var in model.decisions if var not in fresh):
        tests = [var.is_in([var.value(previous)]) for var in group]
        same = tests[0] if len(tests) == 1 else all_of(tests) >= 1
        yield same.at(**group[0].where, says="has changed")


def counting_changes(
    model: Model, previous: Values, fresh: Collection[Var], level: int, change_cost: float | None
) -> Model:
    """A copy with the changes at `level`, or with a `change_cost` at the first level."""
    if change_cost is not None:
        priced, first = model.copy(), next((level for level in model.levels if level > 0), 1)
        priced.add(
            CHANGES,
            _staying(model, previous, fresh),
            weight=change_cost,
            level=first,
            role="change",
        )
        return priced
    counted = model.copy()
    counted.add_first(CHANGES, _staying(model, previous, fresh), level=level, role="change")
    return counted


def mend(
    model: Model,
    previous: Values,
    fresh: Collection[Var],
    method: MethodLike,
    *,
    problem: Problem[Any] | None = None,
    spared: Sequence[Clause] = (),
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
    """Solve a model while keeping close to an earlier assignment. `wardplan.repair` calls this.

    Args:
        model: The model as it is now.
        previous: The earlier value of each of its variables.
        fresh: The variables that are new, so that any value of theirs is no change.
        method: A method's name or function. Here `auto` means `least-change`.
        problem: The model's problem, if it has one.
        spared: Constraints that are broken only if no schedule is found that keeps them.
        change_level: The priority level of the number of changes; 0 puts it before every cost.
        change_cost: What one change costs at the first level, in place of `change_level`.
        time_limit: Seconds of wall time.
        workers: How many threads to use; by default one for each core.
        seed: The seed for the method's random choices.
        options: The method's settings.
        progress: Called with a `Progress` many times a second.
        memory: A dict in which the method may keep what it learns for the next call.
        cluster: Where an agent method runs: a `Cluster`, a scheduler's address, or "local".
    """
    started = time.monotonic()
    found = find_method("least-change" if method == "auto" else method, problem)
    step = prepare(found, options or {}, problem, cluster)
    previous = complete(model, previous, seconds=1)
    counted = counting_changes(model, previous, fresh, change_level, change_cost)
    how = {"problem": problem, "hint": previous, "started": started, "cluster": cluster}
    how |= {"method": found.name, "fresh": frozenset(var.index for var in fresh)}
    how |= {"memory": {} if memory is None else memory}

    strict = counted.copy()
    strict.add(EARLIER, spared, role="past")
    search = first = new_search(strict, time_limit, workers, seed, **how)

    def in_vain() -> bool:
        return bool(spared) and first.findings.best is None and first.elapsed > time_limit / 2

    supervise(first.within(until=in_vain), step, progress)
    if spared and first.findings.best is None and not first.findings.stats.get("interrupted"):
        counted.add_first(EARLIER, spared, level=_EARLIER_LEVEL, role="past")
        supervise(search := new_search(counted, time_limit, workers, seed, **how), step, progress)
    elif spared:
        # That would be a proof about the days to come, and not about the problem.
        first.findings.infeasible = False
    levels = search.model.levels
    level = change_level if change_cost is None else next(x for x in levels if x > 0)
    stages = levels.index(level) + 1
    proved = (
        search.findings.best
        and list(search.findings.best.costs[:stages]) == search.findings.bounds[:stages]
    )
    search.findings.stats["least_change_proved"] = bool(proved)
    result = conclude(search)
    changes, earlier = list[Change](), []
    if (values := result.values) is not None:
        changes = list(changes_between(model, previous, values, fresh, problem))
        broken = [clause.where for clause in spared if clause.constraint.violation(values)]
        earlier = [change for change in changes if change.where in broken]
    known = {field.name: getattr(result, field.name) for field in fields(Result)}
    return Repair(**known, changes=changes, earlier=earlier)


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
    changed = [model.variables[index] for index in indices if index not in model.helpers]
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
