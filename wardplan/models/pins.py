"""Pins for any problem: reading them from a schedule's rows, and keeping them when data changes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from wardplan.core.errors import Fault
from wardplan.core.model import Entry
from wardplan.core.variables import In, Var

if TYPE_CHECKING:
    from wardplan.models.problem import Problem


def pin_value(problem: Problem[Any], var: Var, value: int) -> None:
    """Pin a variable, with a message in the schedule's own words."""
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


def carry_over(pins: Sequence[Entry], old: Problem[Any], new: Problem[Any]) -> None:
    """Make pins of one problem's model in another's. Values go by their words, since a change of
    data may number them anew. A pin ends with what it held, such as a cancelled operation."""
    twins = {(var.name, *var.where.items()): var for var in (new.model.variables if pins else ())}
    for pin in (entry.constraint for entry in pins if isinstance(entry.constraint, In)):
        twin = twins.get((pin.var.name, *pin.var.where.items()))
        if twin is not None and len(twin.domain) > 1:
            words = sorted({old.show(pin.var, value) for value in pin.allowed})
            says = f"must stay {' or '.join(words)}"
            new.model.pin(twin, _saying(new, twin, words, pin.allowed), says=says)


def _saying(problem: Problem[Any], var: Var, words: list[str], likely: Iterable[int]) -> list[int]:
    same = [value for value in likely if value in var.domain]
    if sorted({problem.show(var, value) for value in same}) == words:
        return same
    return [value for value in var.domain if problem.show(var, value) in words]
