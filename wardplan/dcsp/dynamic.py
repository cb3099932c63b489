"""A model that changes in transactions: edit, propose, and then commit or roll back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from wardplan.core.base import Constraint, Node, Values
from wardplan.core.counting import Count
from wardplan.core.errors import ModelError, suggest
from wardplan.core.intervals import Cumulative, NoOverlap
from wardplan.core.logic import Between
from wardplan.core.model import Entry, Model
from wardplan.core.relations import AllDifferent
from wardplan.core.result import Result
from wardplan.core.variables import Var, VarArray
from wardplan.dcsp.repair import Repair, mend
from wardplan.propagators.checker import Assignment, as_values
from wardplan.solvers.registry import MethodLike


class DynamicModel:
    """A model that changes in transactions: edit it, `propose`, then `commit` or `rollback`.

    Add variables and rules through the attribute `model`, and remove them with this class's
    methods. Nogoods that `fc-cbj` and `gira` learn are kept from one proposal to the next.

    Args:
        model: The model to start from. It is copied, and the copy is the attribute `model`.
        values: A result or assignment to keep close to. The attribute `values` holds the committed
            assignment, which only `commit` changes.

    Example:
        ```python
        dynamic = wardplan.DynamicModel(model, wardplan.solve(model))
        dynamic.model.add("The doctor is late", start >= 30)
        if dynamic.propose().found:
            dynamic.commit()
        else:
            dynamic.rollback()
        ```
    """

    def __init__(self, model: Model, values: Result | Assignment | None = None) -> None:
        self.model = model.copy()
        self.model.making_helpers = False
        given = values.values if isinstance(values, Result) else values
        self.values: Values | None = None if given is None else as_values(model, given)
        self.memory: dict[Any, Any] = {}
        self._committed = self.model.copy()
        self._proposal: tuple[Values, list[Entry]] | None = None

    def remove(self, rule: str | Iterable[Entry]) -> None:
        """Remove a `rule`, given by its name or as the entries that `model.add` returned."""
        names = {entry.rule: None for entry in self.model.entries}
        if isinstance(rule, str) and rule not in names:
            raise ModelError(f"There is no rule {rule!r}. {suggest(rule, names)}")
        self.model.remove(
            [e for e in self.model.entries if e.rule == rule] if isinstance(rule, str) else rule
        )

    def remove_variable(self, variable: Var) -> None:
        """Take `variable` out of the model's constraints.

        A no-overlap, cumulative, all-different or count goes on without it. Any other constraint
        that reads it is removed.
        """
        model = self.model
        [index] = model.scope(variable)
        affected = [entry for entry in model.entries if index in entry.scope]
        model.remove(affected)
        for entry in affected:
            if (rest := self._without(entry.constraint, variable)) is not None:
                model.include([replace(entry, constraint=rest, scope=model.scope(rest))])
        model.release_name(variable)

    def _without(self, constraint: Constraint, variable: Var) -> Constraint | None:
        def stays(*nodes: Node) -> bool:
            return not any(variable.index in self.model.scope(node) for node in nodes)

        match constraint:
            case NoOverlap():
                return constraint.among([i for i, x in enumerate(constraint.intervals) if stays(x)])
            case Cumulative():
                tasks = zip(constraint.intervals, constraint.demands, strict=True)
                return constraint.among([i for i, task in enumerate(tasks) if stays(*task)])
            case AllDifferent():
                return AllDifferent(
                    [x for x in constraint.items if stays(x)], ignore=constraint.ignore
                )
            case Between(expr=Count(array=array, weights=weights)):
                rest = Count(VarArray.of(filter(stays, array)), weights)
                return rest.between(constraint.low, constraint.high)
        return None

    def propose(self, method: MethodLike = "auto", *, change_level: int = 0, **how: Any) -> Repair:
        """Solve the edited model, keeping close to the committed values. Nothing is committed.

        Args:
            method: A method's name, or a function of your own.
            change_level: The priority level of the number of changes; 0 puts it before every cost.
            **how: Settings of `repair`, such as `time_limit`, `seed` and `change_cost`.
        """
        known = [] if self.values is None else self.values.tolist()
        fresh = self.model.variables[len(known) :]
        previous = as_values(self.model, known + [var.domain[0] for var in fresh])
        self._proposal = None
        repair = mend(
            self.model,
            previous,
            frozenset(fresh),
            method,
            change_level=change_level,
            memory=self.memory,
            **how,
        )
        if repair.values is not None:
            self._proposal = repair.values, list(self.model.entries)
        return repair

    def commit(self) -> None:
        """Make the edits, and the last proposal's values, the ones to roll back to."""
        values, entries = self._proposal or (None, [])
        if (
            values is None
            or entries != self.model.entries
            or len(values) != len(self.model.variables)
        ):
            raise ModelError(
                "No proposal has solved the model as it now is. Propose, or roll back."
            )
        self.values, self._committed, self._proposal = values, self.model.copy(), None

    def rollback(self) -> None:
        """Undo every edit since the last commit. Variables made since then stay, unused."""
        self.model.revert_to(self._committed)
        self._proposal = None
