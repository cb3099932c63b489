"""Finds the best values of helper variables, which a schedule does not hold.

The helpers fall into groups that share no constraint. A small group is tried in full by the
checker's own arithmetic, and the others go to CP-SAT. The checker scores the outcome either way.
"""

from __future__ import annotations

import itertools
import math
import time
import warnings

import numpy as np

from wardplan.core.base import Values
from wardplan.core.errors import InputWarning
from wardplan.core.model import Entry, Model
from wardplan.propagators.checker import Assignment, as_values

# A group's choices times its constraints.
_MOST_TRIED = 2000
Group = tuple[list[int], list[Entry]]


def complete(model: Model, assignment: Assignment, *, seconds: float | None = None) -> Values:
    """The assignment, with the helpers where they break the hard rules least, and then cost least.

    With `seconds` it is the best that is found in that time. Without, a note says if a minute was
    too little.
    """
    values = as_values(model, assignment)
    if not model.helpers:
        return values
    for var in map(model.variables.__getitem__, model.helpers):
        if var.value(values) not in var.domain:
            values[var.index] = var.domain[0]
    large: Group = [], []
    for helpers, entries in _groups(model):
        domains = [model.variables[index].domain for index in helpers]
        if math.prod(map(len, domains)) * len(entries) <= _MOST_TRIED:
            values[helpers] = _best_of_all(model, values, (helpers, entries))
        else:
            large[0].extend(helpers)
            large[1].extend(entries)
    if large[0] and not _by_cpsat(model, values, large, seconds or 60) and seconds is None:
        text = "The best values of the rules' helper variables were not proved in a minute"
        warnings.warn(f"{text}, so the schedule may be better than it seems.", InputWarning, 2)
    return values


def _groups(model: Model) -> list[Group]:
    is_helper = np.zeros(len(model.variables), dtype=bool)
    is_helper[list(model.helpers)] = True
    group_of: dict[int, Group] = {index: ([index], []) for index in sorted(model.helpers)}
    for entry in model.entries:
        if read := entry.scope[is_helper[entry.scope]].tolist():
            joined = max((group_of[index] for index in read), key=lambda group: len(group[0]))
            for index in read:
                if (other := group_of[index]) is not joined:
                    joined[0].extend(other[0])
                    joined[1].extend(other[1])
                    group_of |= dict.fromkeys(other[0], joined)
            joined[1].append(entry)
    return [group for group in {id(x): x for x in group_of.values()}.values() if group[1]]


def _score(model: Model, entries: list[Entry], values: Values) -> list[int]:
    score = dict.fromkeys([None, *model.levels], 0)
    for entry in entries:
        level, factor = (
            (None, 1) if entry.weight is None else (entry.level, model.whole_weight(entry))
        )
        score[level] += factor * entry.constraint.violation(values)
    return list(score.values())


def _best_of_all(model: Model, values: Values, group: Group) -> tuple[int, ...]:
    (helpers, entries), trial = group, values.copy()

    def score(chosen: tuple[int, ...]) -> list[int]:
        trial[helpers] = chosen
        return _score(model, entries, trial)

    choices = itertools.product(*(model.variables[index].domain for index in helpers))
    return min([tuple(values[helpers].tolist()), *choices], key=score)


def _by_cpsat(model: Model, values: Values, group: Group, seconds: float) -> bool:
    """Improve `values` in place, and say whether they are proved best."""
    from wardplan.solvers.cpsat.program import QUICK, Program
    from wardplan.solvers.search import OutOfTime, Search

    (helpers, entries), ends = group, time.monotonic() + seconds
    free = {index: model.variables[index].domain for index in helpers}
    # Hard rules are required first, since most schedules are valid and that is the easier model.
    for strict in True, False:
        program = Program(Search.of(Model(), ends - time.monotonic()), free, values)
        for entry in entries:
            if entry.weight is not None:
                rank = 1 + model.levels.index(entry.level)
                program.charge(entry.constraint, model.whole_weight(entry), rank)
            elif strict:
                program.encoder.require(entry.constraint)
            else:
                program.charge(entry.constraint, 1)
        try:
            outcome = program.minimise_in_turn(QUICK)
        except OutOfTime:
            break
        if outcome.values is not None:
            if _score(model, entries, outcome.values) < _score(model, entries, values):
                values[:] = outcome.values
            return outcome.proved
    return False
