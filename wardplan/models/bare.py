"""A bare Model as a problem, so that its schedules are saved, read back and drawn like any."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from wardplan.core.base import Values
from wardplan.core.errors import Fault
from wardplan.core.model import Model
from wardplan.core.result import Verdict, Violation
from wardplan.core.rules import RuleLike
from wardplan.core.variables import Var
from wardplan.models.bare_figures import figures_of
from wardplan.models.blame import blaming
from wardplan.models.data import Data, Id, unknown
from wardplan.models.figures import Figure
from wardplan.models.problem import Problem, Subject, unwrap
from wardplan.models.selection import collect, refuse

_A_VALUE = "A value for each variable"


class Setting(Data):
    """A row of a bare Model's schedule: a variable as it prints, such as `room[hip]`."""

    variable: Id
    value: int


class BareModel(Problem[Setting]):
    """It holds the user's own Model, and no data."""

    kind = "model"
    data_type = Data
    row_type = Setting

    def __init__(self, model: Model) -> None:
        self.model, self.data = model, Data()
        self.build()

    def build(self) -> None:
        self.named: dict[str, Var] = {}
        seen = Counter[str]()
        for var in self.model.decisions:
            # Two variables may print alike, as `x[1]` does for the label 1 and the label "1".
            seen[name := " ".join(repr(var).split())] += 1
            self.named[name if seen[name] == 1 else f"{name} #{seen[name]}"] = var

    def add(self, rule: RuleLike) -> None:
        self.apply(rule)

    def apply(self, rule: RuleLike) -> None:
        with blaming(rule), self.model.for_a_rule():
            made = rule.constraints(self.model)
            self.model.add(rule.name, made, weight=rule.weight, level=rule.level)

    def schedule(self, values: Values) -> list[Setting]:
        row = Setting.model_construct
        return [row(variable=name, value=var.value(values)) for name, var in self.named.items()]

    def _variable(self, row: Setting) -> Var:
        if row.variable not in self.named:
            raise unknown("variable", row.variable, self.named, "variable")
        return self.named[row.variable]

    def assignment(self, rows: Sequence[Setting], /) -> tuple[Values, list[Violation]]:
        refuse(collect(self._variable, rows, "schedule"))
        chosen: dict[Var, int] = {}
        wrong = dict.fromkeys(self.named.values(), "has no value")
        for row in rows:
            var = self._variable(row)
            if var not in wrong or var in chosen:
                wrong[var] = "is listed twice"
            elif row.value in var.domain:
                chosen[var] = row.value
                del wrong[var]
            else:
                wrong[var] = f"cannot be {row.value}"
        broken = [Violation(_A_VALUE, v.where, 1, f"{v.name} {text}") for v, text in wrong.items()]
        return self.values_from(chosen), broken

    def pin_rows(self, rows: Sequence[Setting], /) -> None:
        refuse(self.read_pins(rows))

    def read_pins(self, rows: Sequence[Setting], /) -> list[Fault]:
        return collect(lambda row: self.model.pin(self._variable(row), row.value), rows, "pins")

    def figures(self, values: Values, verdict: Verdict) -> Iterable[Figure]:
        return figures_of(self.model, values)


def as_problem(subject: Subject) -> Problem[Any]:
    """The problem itself, or for a Model one that stands in."""
    model, problem = unwrap(subject)
    return problem or BareModel(model)
