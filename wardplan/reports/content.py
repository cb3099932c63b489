"""All that a report says of one schedule, whether it becomes a page or a workbook."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from pydantic import BaseModel, FiniteFloat, ValidationError

from wardplan.core.base import Values
from wardplan.core.result import Verdict
from wardplan.core.rules import Cost
from wardplan.dcsp.repair import Change
from wardplan.models.calendar import NO_DAYS
from wardplan.models.figures import Figure, Table
from wardplan.models.problem import Problem
from wardplan.reports.marks import Marks
from wardplan.reports.terminal import figure, score


class _Stats(BaseModel):
    curve: list[tuple[FiniteFloat, FiniteFloat]] = []


class _Record(_Stats):
    status: str
    method: str
    seconds: FiniteFloat
    bound: float | None = None
    costs: dict[str, float]
    stats: _Stats = _Stats()
    changes: list[Change] = []


@dataclass(frozen=True)
class Report:
    """`facts` are about the search, and `curve` has the seconds and objective of each gain."""

    problem: Problem[Any]
    values: Values
    verdict: Verdict
    facts: Sequence[str] = ()
    curve: Sequence[tuple[float, float]] = ()
    changes: Sequence[Change] = ()

    @classmethod
    def of(cls, problem: Problem[Any], values: Values, verdict: Verdict, record: Any) -> Report:
        """`record` is a result's JSON, or a schedule file's `result`. It is passed over if it is
        not of this schedule's costs, as after an edit."""
        try:
            known = _Record.model_validate(record)
        except ValidationError:
            return cls(problem, values, verdict)
        if any(
            not math.isclose(known.costs.get(rule, math.nan), x)
            for rule, x in verdict.costs.items()
        ):
            return cls(problem, values, verdict)
        proof = "proved optimal" if known.status == "optimal" else None
        bound = None if known.bound is None or known.changes else f"bound {figure(known.bound)}"
        facts = filter(None, [proof or bound, f"{known.seconds:.1f} s by {known.method}"])
        curve = known.curve or known.stats.curve
        curve = [*curve, *((max(known.seconds, at), last) for at, last in curve[-1:])]
        return cls(problem, values, verdict, list(facts), curve, known.changes)

    @property
    def title(self) -> str:
        return self.problem.model.name

    @property
    def summary(self) -> list[str]:
        days = self.problem.calendar.days
        year = f" {days[-1].date.year}" * self.problem.calendar.dated
        period = " to ".join(map(str, dict.fromkeys([days[0], days[-1]]))) + year
        period *= self.problem.calendar is not NO_DAYS
        return [
            *filter(None, [period]),
            score(self.verdict.levels, self.verdict.sense),
            *self.facts,
        ]

    @property
    def finding(self) -> str:
        broken = len(self.verdict.violations)
        return (
            f"Not valid. Hard rules broken: {broken}"
            if broken
            else "Valid: every hard rule is kept"
        )

    @cached_property
    def figures(self) -> list[Figure]:
        found = self.problem.figures(self.values, self.verdict)
        return [x for x in found if getattr(x, "rows", True) and getattr(x, "lanes", True)]

    @cached_property
    def broken(self) -> Marks:
        return Marks((x.where, x.message) for x in self.verdict.violations)

    @cached_property
    def costly(self) -> Marks:
        sign = 1 if self.verdict.sense == "min" else -1
        losses = (
            x for x in self.verdict.penalties if sign * (x.cost or 0) > 0 and x.rule in self._wished
        )
        return Marks((x.where, f"{x.message} ({figure(x.cost)})") for x in losses)

    @cached_property
    def moved(self) -> Marks:
        return Marks((x.where, f"Was {x.before}" if x.before else "New") for x in self.changes)

    @cached_property
    def kept(self) -> Marks:
        pins = (entry for entry in self.problem.model.entries if entry.role == "pin")
        return Marks((x.place(), "") for x in pins if not x.constraint.violation(self.values))

    @cached_property
    def _wished(self) -> dict[str, Counter[bool]]:
        """For each soft rule that is either met or not, how often it is and is not."""
        found: dict[str, Counter[bool]] = {}
        for entry in self.problem.model.entries:
            if entry.weight and not isinstance(entry.constraint, Cost):
                found.setdefault(entry.rule, Counter())[
                    not entry.constraint.violation(self.values)
                ] += 1
        return found

    @property
    def costs(self) -> Table:
        def met(rule: str) -> str:
            counts = self._wished.get(rule)
            return f"{counts[True]} of {counts.total()}" if counts else ""

        word = "Cost" if self.verdict.sense == "min" else "Utility"
        rows = [[rule, round(cost, 2), met(rule)] for rule, cost in self.verdict.costs.items()]
        return Table(f"{word} by rule", ["Rule", word, "Met"], rows)

    @property
    def violations(self) -> Table:
        return Table(
            "Hard rules broken", ["Violation"], [[x.message] for x in self.verdict.violations]
        )

    @property
    def moves(self) -> Table:
        rows = [[x.what, x.before or "(new)", x.after] for x in self.changes]
        return Table("What moved", ["What", "Before", "After"], rows)
