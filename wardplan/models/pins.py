"""Pins for any problem, read from a schedule's rows."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from wardplan.core.errors import Fault
from wardplan.core.variables import Var

if TYPE_CHECKING:
    from wardplan.models.problem import Problem


def pin_value(problem: Problem[Any], var: Var, value: int) -> None:
    """Pin `var` to `value` in the model of `problem`, with a message in the schedule's words."""
    problem.model.pin(var, value, says=f"must stay {problem.show(var, value)}")


def pin_by_difference(problem: Problem[Any], rows: Sequence[Any]) -> list[Fault]:
    """Pin what the rows change in an empty schedule. A row that changes nothing, such as a day
    off or a refusal, pins the variables at its place."""
    if not rows:
        return []
    (values, wrong), (blank, anyway) = problem.assignment(rows), problem.assignment([])
    if clashes := [x.message for x in wrong if x not in anyway]:
        return [Fault(x, "These cannot be kept as they stand.") for x in clashes]
    variables = problem.model.variables
    pinned = {variables[i] for i in np.flatnonzero(values != blank).tolist()}
    at: dict[tuple[str, ...], dict[tuple[Any, ...], list[Var]]] = {}
    for var in (var for var in variables if var.where):
        at.setdefault(tuple(var.where), {}).setdefault(tuple(var.where.values()), []).append(var)
    for fields in map(vars, rows):
        found = [v for keys, x in at.items() for v in x.get(tuple(map(fields.get, keys)), ())]
        pinned.update(found if pinned.isdisjoint(found) else ())
    for var in sorted(pinned, key=lambda var: var.index):
        pin_value(problem, var, var.value(values))
    return []
