"""Comparisons over many instances: how good each method is, and where it first falls short."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from wardplan.models.problem import Subject, unwrap
from wardplan.solvers.compare import Comparison, Contender, summarise


@dataclass(frozen=True)
class Instance:
    """One instance of a study.

    Attributes:
        name: Its file, or its preset with the settings and seed that make it.
        subject: The problem or Model.
        comparison: The runs on it.
    """

    name: str
    subject: Subject = field(repr=False)
    comparison: Comparison = field(repr=False)

    @property
    def size(self) -> tuple[int, float]:
        """Its number of decisions, and then the logarithm of its number of assignments."""
        decisions = unwrap(self.subject)[0].decisions
        return len(decisions), sum(math.log(len(var.domain)) for var in decisions)

    @property
    def infeasible(self) -> bool:
        """Whether the exact solver proved that it has no schedule."""
        return self.comparison.reference.status == "infeasible"

    def fell_short(self, run: Contender) -> bool:
        """Whether another run, or the exact solver, had a better schedule here than this `run`."""
        everyone = (self.comparison.reference, *(x.result for x in self.comparison.results))
        sign = 1 if run.result.sense == "min" else -1
        costs = [[sign * level for level in x.levels] for x in everyone if x.found]
        if not run.valid:
            return bool(costs) and (run.error is None or "failed" in run.result.stats)
        return [sign * level for level in run.result.levels] > min(costs)


@dataclass(frozen=True)
class Shortfall:
    """The smallest instance on which a method did worse than could be done.

    Attributes:
        instance: That instance.
        run: The method's run on it, with its `seed`, `gap` and `violations`.
    """

    instance: Instance
    run: Contender


@dataclass(frozen=True)
class Study:
    """What `compare` gives for many instances. `wardplan.save(study, folder)` writes its page,
    and the instance of each shortfall.

    Attributes:
        instances: Each instance with its comparison.
    """

    instances: Sequence[Instance]

    @property
    def results(self) -> list[Contender]:
        """Every run on every instance."""
        return [run for instance in self.instances for run in instance.comparison.results]

    @property
    def summary(self) -> list[dict[str, Any]]:
        """For each method, a dict with its `runs`, how many were `valid`, their mean `gap` and
        `worst_gap`, the share that were `optimal`, and their mean `seconds`. Instances
        that have no schedule do not count, unless all are so."""
        solvable = [x for x in self.instances if not x.infeasible] or self.instances
        rows = summarise(run for instance in solvable for run in instance.comparison.results)
        return [{k: x for k, x in row.items() if k not in ("mean", "spread")} for row in rows]

    @property
    def proven(self) -> int:
        """On how many instances the optimum is proved. On the others, gaps are to a bound."""
        return sum(instance.comparison.proven for instance in self.instances)

    @property
    def shortfalls(self) -> Mapping[str, Shortfall]:
        """For each method that ever fell short, the smallest instance on which it did."""
        found: dict[str, Shortfall] = {}
        for instance in sorted(self.instances, key=lambda instance: instance.size):
            for run in filter(instance.fell_short, instance.comparison.results):
                found.setdefault(run.result.method, Shortfall(instance, run))
        return found

    def to_json(self) -> dict[str, Any]:
        """The study as `compare --json` prints it."""
        return {
            "summary": self.summary,
            "proven": self.proven,
            "shortfalls": {
                method: {"instance": x.instance.name, "seed": x.run.seed, "gap": x.run.gap}
                for method, x in self.shortfalls.items()
            },
            "instances": [{"name": x.name, **x.comparison.to_json()} for x in self.instances],
        }
