"""Scores an assignment rule by rule. It uses no solver and no back end's encoding."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from wardplan.core.base import Values, whole
from wardplan.core.errors import ModelError
from wardplan.core.model import Entry, Model
from wardplan.core.result import Verdict, Violation
from wardplan.core.variables import Var

Assignment = Values | Sequence[int] | Mapping[Var, int]


def as_values(model: Model, assignment: Assignment) -> Values:
    """A value for every variable, from a mapping or a sequence in the order of creation.

    A helper variable that is left out gets its first value.
    """
    short = model.helpers and len(assignment) == len(model.variables) - len(model.helpers)
    if short and not isinstance(assignment, Mapping):
        assignment = dict(zip(model.decisions, assignment, strict=True))
    if isinstance(assignment, Mapping):
        if missing := [var for var in model.decisions if var not in assignment]:
            raise ModelError(f"{missing[0]!r} has no value. Give one to every variable.")
        assignment = [assignment.get(var, var.domain[0]) for var in model.variables]
    if len(assignment) != len(model.variables):
        raise ModelError(f"Expected {len(model.variables)} values, got {len(assignment)}.")
    return np.array([whole(value, "a value") for value in assignment], dtype=np.int64)


def check(model: Model, assignment: Assignment) -> Verdict:
    """Every broken rule with its place, and the cost by rule and by level."""
    values = as_values(model, assignment)
    for var, value in zip(model.variables, values.tolist(), strict=True):
        if value not in var.domain:
            raise ModelError(f"{value} is not one of the values of {var!r}.")
    violations: list[Violation] = []
    penalties: list[Violation] = []
    levels = dict.fromkeys(model.levels, 0)
    costs = dict.fromkeys(model.soft_rules, 0)
    for entry in model.entries:
        if not (amount := entry.constraint.violation(values)):
            continue
        if entry.weight is None:
            violations += describe(model, entry, values)
        elif charge := amount * model.whole_weight(entry):
            levels[entry.level] += charge
            costs[entry.rule] += charge
            penalties += describe(model, entry, values)
    return Verdict(
        model.sense,
        [model.reported(charge) for charge in levels.values()],
        {name: model.reported(charge) for name, charge in costs.items()},
        violations,
        penalties,
    )


def describe(model: Model, entry: Entry, values: Values) -> Iterator[Violation]:
    """Each place where `entry` is broken, in words."""
    unit = entry.unit
    for breach in entry.constraint.breaches(values, unit):
        text = entry.says.replace("{amount}", unit.show(breach.amount)) or breach.text
        charge = model.reported(breach.amount * model.whole_weight(entry))
        cost = None if entry.weight is None else charge
        yield Violation(
            entry.rule, entry.place(breach.about), unit.amount(breach.amount), text, cost
        )
