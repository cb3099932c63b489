"""Turns what a planner marked as kept into pins, for any problem."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from wardplan.core.base import Values
from wardplan.core.errors import Fault, InputError
from wardplan.core.model import PINNED
from wardplan.core.variables import Var
from wardplan.instances.files import PathLike, file_error
from wardplan.instances.schedules import read_rows
from wardplan.instances.sources import faults_in
from wardplan.models.problem import Problem


def pin(problem: Problem[Any], path: PathLike, *, encoding: str | None = None) -> Values:
    """Pin the cells and rows of a schedule file that are marked as kept. What a kept row leaves
    blank stays free. Gives the values of the whole file, which make a good hint."""
    file = read_rows(type(problem), path, problem, encoding=encoding)
    if not (file.kept or file.kept_blank):
        fix = "Write yes in a row's column `keep`, or end a cell of the grid with *."
        raise file_error(path, "has nothing marked as kept", fix)
    with faults_in(path, file.document):
        whole = problem.assignment(file.rows)[0]
        (values, wrong), (blank, anyway) = problem.assignment(file.kept), problem.assignment([])
        if clashes := [x.message for x in wrong if x not in anyway]:
            raise InputError(*(Fault(x, "These cannot be kept as they stand.") for x in clashes))
        pinned = {problem.model.variables[i] for i in np.flatnonzero(values != blank).tolist()}
        places = _Places(problem.model.variables)
        for position, row in [*((None, x) for x in file.kept), *enumerate(file.kept_blank)]:
            found = places.within(vars(row))
            if not found and position is not None:
                fault = "this is not a cell of the schedule"
                raise InputError(Fault(fault, "Check its row and day.", ("kept_blank", position)))
            # A row that sets nothing, such as a day off or a refusal, keeps it that way.
            pinned.update(found if pinned.isdisjoint(found) else ())
    kept = ((var, var.value(values)) for var in sorted(pinned, key=lambda var: var.index))
    says = "must stay {}".format
    problem.hold(
        PINNED, (v.is_in([x]).at(**v.where, says=says(problem.show(v, x))) for v, x in kept)
    )
    return whole


class _Places:
    def __init__(self, variables: Iterable[Var]) -> None:
        self._at: dict[tuple[str, ...], dict[tuple[Any, ...], list[Var]]] = {}
        for var in variables:
            alike = self._at.setdefault(tuple(var.where), {})
            alike.setdefault(tuple(var.where.values()), []).append(var)

    def within(self, fields: dict[str, Any]) -> list[Var]:
        """The variables whose whole place the fields name."""
        return [v for keys, x in self._at.items() for v in x.get(tuple(map(fields.get, keys)), ())]
