"""When a problem is rebuilt from changed data, what was done to its model directly goes along."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from wardplan.core.errors import ModelError
from wardplan.core.model import Entry, Model
from wardplan.core.transplant import Transplant
from wardplan.core.variables import In, Var

if TYPE_CHECKING:
    from wardplan.models.problem import Problem

# How many of a variable's values are compared, to see that they still mean what they did.
_VALUES_COMPARED = 16
_SAMPLES = 3


def identity(var: Var) -> Hashable:
    """What makes a variable of one build of a problem the same as one of another."""
    return var.name, *var.where.items()


def seem_alike(model: Model, a: list[Entry], b: list[Entry], twins: Mapping[Var, Var]) -> bool:
    """Whether two lists of entries read the same decisions, and agree on a few assignments. The
    helpers of `b` have `twins` among those of `a`."""
    if len(a) != len(b):
        return False
    for x, y in zip(a, b, strict=True):
        if {*x.scope.tolist()} - model.helpers != {*y.scope.tolist()} - model.helpers:
            return False
    chance = random.Random(0)
    read = [model.variables[i] for i in sorted({i for x in (*a, *b) for i in x.scope.tolist()})]
    values = np.zeros(len(model.variables), dtype=np.int64)
    for end in 0, -1, *[None] * _SAMPLES:
        for var in read:
            values[var.index] = chance.choice(var.domain) if end is None else var.domain[end]
        for helper, twin in twins.items():
            values[helper.index] = values[twin.index]
        pairs = zip(a, b, strict=True)
        if any(x.constraint.violation(values) != y.constraint.violation(values) for x, y in pairs):
            return False
    return True


def carry_over(
    old: Problem[Any], new: Problem[Any], added: list[Entry], removed: Collection[Entry]
) -> None:
    """Do to the model of `new` what was done to that of `old`: add and remove these entries."""
    if removed:
        _remove_alike(old, new, removed)
    if not added:
        return
    twins = {identity(var): var for var in new.model.variables}
    pins = [entry for entry in added if entry.role == "pin"]
    for pin in (entry.constraint for entry in pins if isinstance(entry.constraint, In)):
        # A pin ends with what it held, such as a cancelled operation.
        if (twin := twins.get(identity(pin.var))) is not None and len(twin.domain) > 1:
            words = sorted({old.show(pin.var, value) for value in pin.allowed})
            says = f"must stay {' or '.join(words)}"
            new.model.pin(twin, _saying(new, twin, words, pin.allowed), says=says)
    _restate([entry for entry in added if entry.role != "pin"], old, new, twins)


def _remove_alike(old: Problem[Any], new: Problem[Any], removed: Collection[Entry]) -> None:
    """Entries go by their rule and place. If one of several alike was removed, none can be."""

    def key(entry: Entry) -> Hashable:
        return entry.rule, *entry.place().items()

    names = {entry.rule for entry in removed}
    staying = Counter(key(entry) for entry in old.model.entries if entry.rule in names)
    gone = {key(entry) for entry in removed if entry.role != "past"}
    for entry in (entry for entry in removed if entry.role != "past" and staying[key(entry)]):
        raise ModelError(
            f"Part of {entry.rule!r} was removed from the model, and cannot be told from the rest "
            "once the problem changes. Give each constraint its own place with `.at(...)`."
        )
    new.model.remove([x for x in new.model.entries if x.rule in names and key(x) in gone])


def _saying(problem: Problem[Any], var: Var, words: list[str], likely: Iterable[int]) -> list[int]:
    """Values go by their words, since a change of data may number them anew."""
    same = [value for value in likely if value in var.domain]
    if sorted({problem.show(var, value) for value in same}) == words:
        return same
    return [value for value in var.domain if problem.show(var, value) in words]


def _restate(
    entries: list[Entry], old: Problem[Any], new: Problem[Any], twins: dict[Hashable, Var]
) -> None:
    model, gone = new.model, set[int]()

    def adopt(var: Var) -> Var:
        twin = twins.get(identity(var))
        if twin is None:
            # What is gone, such as a cancelled appointment, is as if it had been left out.
            helper = var.index in old.model.helpers
            twin = model.adopt(var)
            twin.domain = var.domain if helper else var.domain[:1]
            model.helpers.add(twin.index)
            gone.update(() if helper else [twin.index])
        elif var.index not in old.model.helpers and not _mean_the_same(old, var, new, twin):
            raise ModelError(
                f"A constraint on {var!r} was added straight to the model, and that variable's "
                "values now mean something else. Add it as a rule, with problem.add(...)."
            )
        return twin

    read = sorted({index for entry in entries for index in entry.scope.tolist()})
    moved = Transplant(map(old.model.variables.__getitem__, read), adopt)
    made = list(map(moved.entry, entries))
    hard = [entry for entry in made if entry.weight is None]
    over = {*new.lapsed(hard), *(x for x in hard if len(x.scope) and gone.issuperset(x.scope))}
    model.include(entry for entry in made if entry not in over)
    model.sense = old.model.sense


def _mean_the_same(old: Problem[Any], var: Var, new: Problem[Any], twin: Var) -> bool:
    values = twin.domain[:: 1 + len(twin.domain) // _VALUES_COMPARED]
    shared = (value for value in values if value in var.domain)
    within = var.bounds[0] <= twin.bounds[0] and twin.bounds[1] <= var.bounds[1]
    return within and all(old.show(var, value) == new.show(twin, value) for value in shared)
