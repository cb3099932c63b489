"""What checking and solving give back."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from wardplan.core.base import Expr, Values
from wardplan.core.errors import ModelError
from wardplan.core.intervals import Interval
from wardplan.core.model import Model, Sense
from wardplan.core.places import Where, show_place, to_json
from wardplan.core.variables import VarArray

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
# Named as text, like a method in the registry: reports are built on this module.
_NOTEBOOK = "wardplan.reports.notebook"


def sentence(rule: str, where: Where, text: str) -> str:
    """`Minimum rest: person N07, Tue 3 Mar: 8 h, needs 11 h`."""
    return ": ".join(filter(None, [rule, show_place(where), text]))


def relative_gap(objective: float | None, reference: float | None, sense: Sense) -> float | None:
    """How much worse `objective` is, as a share of `reference` (or of 1, if that is smaller)."""
    if objective is None or reference is None:
        return None
    worse_by = objective - reference if sense == "min" else reference - objective
    return worse_by / max(1, abs(reference))


def open_gap(objective: float | None, bound: float | None) -> float | None:
    """The share of `objective` that the bound still leaves room to gain."""
    if objective is None or bound is None:
        return None
    return abs(objective - bound) / (max(abs(objective), abs(bound)) or 1)


@dataclass(frozen=True)
class Violation:
    """One rule broken in one place.

    Attributes:
        rule: The rule's name.
        where: The place, such as `{"person": "N07", "day": date(2027, 3, 2)}`.
        amount: By how much it is broken, in the constraint's unit.
        detail: What was found, such as "8 h, needs at least 11 h".
        cost: What that costs, or None for a hard rule.
    """

    rule: str
    where: Where
    amount: float
    detail: str
    cost: float | None = None

    @property
    def message(self) -> str:
        """The rule, the place and the detail in one line."""
        return sentence(self.rule, self.where, self.detail)

    def to_json(self) -> dict[str, Any]:
        """The violation as a dict of JSON's types, as `check --json` prints it."""
        fields = {"rule": self.rule, "where": to_json(self.where), "amount": self.amount}
        priced = {} if self.cost is None else {"cost": self.cost}
        return {**fields, "message": self.message, **priced}


@dataclass(frozen=True)
class Verdict:
    """What the checker found in a schedule, as `check` gives it.

    Attributes:
        sense: "min" if smaller `levels` are better, and "max" if larger ones are.
        levels: The objective at each priority level, most important first.
        costs: Each soft rule's cost, by name.
        violations: Each place where a hard rule is broken.
        penalties: Each place where a soft rule is broken, with its cost.
    """

    sense: Sense
    levels: Sequence[float]
    costs: Mapping[str, float]
    violations: Sequence[Violation]
    penalties: Sequence[Violation] = field(repr=False)

    @property
    def valid(self) -> bool:
        """Whether every hard rule holds."""
        return not self.violations

    @property
    def objective(self) -> float:
        """The objective at the most important priority level."""
        return self.levels[0]

    def to_json(self) -> dict[str, Any]:
        """The verdict as a dict of JSON's types, as `check --json` prints it."""
        return {
            "valid": self.valid,
            "sense": self.sense,
            "objective": self.objective,
            "levels": list(self.levels),
            "costs": dict(self.costs),
            "violations": [item.to_json() for item in self.violations],
            "penalties": [item.to_json() for item in self.penalties],
        }


@dataclass(frozen=True, eq=False)
class Result:
    """A method's answer. If it has values, the checker has found them valid.

    `result[x]` is the value of a variable or expression, a list for an array, and `(start, end)` or
    None for an interval.

    Attributes:
        status: "optimal" or "infeasible" if that is proved. Otherwise "feasible" if a valid
            schedule was found, and "unknown" if none was.
        sense: "min" if smaller `levels` are better, and "max" if larger ones are.
        levels: The objective at each priority level, most important first.
        bound: A proved limit on how good the objective can be, or None.
        seconds: The wall time taken.
        method: The method's name.
        costs: Each soft rule's cost, by name.
        stats: The method's own counts, such as `rounds` and `messages`.
        model: The model that was solved.
        values: A value for each variable by index, or None if no schedule was found.
        schedule: The answer as the problem's rows; None for a bare Model.
        problem: The problem that was solved; None for a bare Model.
        violations: If the method handed in invalid schedules, what the last of them broke.

    Example:
        ```python
        result = wardplan.solve(roster, time_limit=10)
        if result.found:
            print(result.status, result.objective, result.schedule[0])
        ```
    """

    status: Status
    sense: Sense
    levels: Sequence[float]
    bound: float | None
    seconds: float
    method: str
    costs: Mapping[str, float]
    stats: Mapping[str, Any] = field(repr=False)
    model: Model = field(repr=False)
    values: Values | None = field(repr=False)
    schedule: Sequence[Any] | None = field(default=None, repr=False)
    problem: Any = field(default=None, repr=False)
    violations: Sequence[Violation] = field(default=(), repr=False, kw_only=True)

    @classmethod
    def nothing(cls, model: Model, method: str) -> Result:
        """A result for `model` with the status "unknown" and no values, under the name `method`."""
        return cls("unknown", model.sense, [], None, 0, method, {}, {}, model, None)

    @property
    def found(self) -> bool:
        """Whether there is a valid schedule."""
        return self.values is not None

    @property
    def objective(self) -> float | None:
        """The objective at the most important priority level, or None if there is no schedule."""
        return self.levels[0] if self.levels else None

    def __getitem__(self, item: Expr | VarArray | Interval) -> Any:
        if self.values is None:
            raise ModelError(f"The status is {self.status}, so there are no values. Test `found`.")
        self.model.scope(item)
        if isinstance(item, VarArray):
            shape = [len(labels) for labels in item.axes.values()]
            return self.values[item.indices].reshape(shape).tolist()
        if isinstance(item, Interval):
            return (self[item.start], self[item.end]) if self[item.present] else None
        return item.value(self.values)

    def to_json(self) -> dict[str, Any]:
        """The result without its schedule, as the dict that `solve --json` prints."""
        names = "status", "sense", "objective", "levels", "bound", "seconds", "method", "costs"
        found = {name: to_json(getattr(self, name)) for name in (*names, "stats")}
        broken = [violation.to_json() for violation in self.violations]
        return found | ({"violations": broken} if broken else {})

    def to_frame(self) -> Any:
        """The schedule's rows, or a bare Model's variables, as a pandas DataFrame."""
        return pkgutil.resolve_name(f"{_NOTEBOOK}:to_frame")(self)

    def _repr_html_(self) -> str:
        return str(pkgutil.resolve_name(f"{_NOTEBOOK}:display")(self))
