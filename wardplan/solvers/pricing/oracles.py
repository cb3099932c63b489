"""Each owner's answer to prices: by the compiled programme if its rules allow, else by CP-SAT."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from wardplan.core.base import Values
from wardplan.core.variables import Indices
from wardplan.solvers.compiled import jit
from wardplan.solvers.compiled.features import Features
from wardplan.solvers.cpsat.builder import Linear
from wardplan.solvers.cpsat.program import QUICK, Program
from wardplan.solvers.pricing.row_kernel import FAR, fill_to_go, follow
from wardplan.solvers.pricing.row_rules import NotARow, RowRules
from wardplan.solvers.pricing.row_tables import RowModel, Tables
from wardplan.solvers.search import Search

Prices = NDArray[np.float64]

BEAM = 24
_RETRIES = 8
# CP-SAT takes whole numbers, so prices go to it in hundredths, rounded down.
_CENTS = 100
_EXACT_WORK = 2e8
_scratch = threading.local()


@dataclass(frozen=True)
class Answer:
    """A row if one was found, with its priced cost; and a lower bound on that of any row."""

    values: Values | None
    cost: float
    bound: float


class Oracle(Protocol):
    # Roughly the steps that one answer takes.
    work: float

    def notes(self) -> Any:
        """A place for what it learns from one call to the next."""

    def ask(self, search: Search, prices: Prices, notes: Any, beam: int = BEAM) -> Answer:
        """`prices` is by feature; one of FAR bars the feature."""

    def stretch(self, values: Values, days: slice) -> Oracle:
        """An oracle for the rows that differ from the valid `values` only on those days."""


def oracle_for(
    search: Search, features: Features, variables: Indices, entries: Sequence[int]
) -> Oracle:
    try:
        rules = RowRules(features, variables)
        for i in entries:
            weight = search.scorer.factor[i] if search.scorer.rank[i] else None
            rules.add(search.scorer.entries[i].constraint, weight)
        model = RowModel(rules)
    except NotARow:
        return Exact(features, variables, entries, search.start_values())
    return Programme(jit.runner(search), model, variables, model.whole(corridors=2))


@dataclass
class Programme:
    run: Callable[[Any], Any]
    model: RowModel
    variables: Indices
    tables: Tables
    corridors: int = 2

    def __post_init__(self) -> None:
        self.work = self.tables.work

    def notes(self) -> Prices:
        return np.array([[0.0], [1.0]]).repeat(len(self.tables.row.counts), axis=1)

    def stretch(self, values: Values, days: slice) -> Programme:
        return replace(self, tables=self.model.stretch(values[self.variables], days))

    def ask(self, search: Search, prices: Prices, notes: Prices, beam: int = BEAM) -> Answer:
        tables, row = self.tables, self.tables.row
        shape = len(tables.ids) + 1, len(row.final)
        if len(getattr(_scratch, "to_go", ())) < (size := math.prod(shape) * len(row.blocked)):
            _scratch.to_go = np.empty(size)
        path, span = np.empty(len(tables.ids), np.int64), np.empty((*shape, 2), np.int64)
        bound, haste = -math.inf, 0.0 if tables.complete else 1.0
        for _ in range(_RETRIES):
            cost, to_go = tables.cost + prices[tables.ids], _scratch.to_go
            self.run(fill_to_go)(row, cost, notes[0], to_go, span)
            found, floor = self.run(follow)(row, cost, notes, to_go, span, beam, haste, path)
            bound = max(bound, floor)
            if found < FAR or floor >= FAR:
                break
            search.tick()
            haste = 3 * haste + 1
        if found >= FAR and not tables.complete and self.corridors:
            self.corridors -= 1
            self.tables = self.model.whole(self.corridors)
            return self.ask(search, prices, notes, beam)
        values = path + self.model.low if found < FAR else None
        return Answer(values, found, bound if tables.complete else -math.inf)


@dataclass
class Exact:
    features: Features
    variables: Indices
    entries: Sequence[int]
    outside: Values
    work: float = _EXACT_WORK

    def stretch(self, values: Values, days: slice) -> Exact:
        return replace(self, variables=self.variables[days], outside=values)

    def notes(self) -> None:
        return None

    def ask(self, search: Search, prices: Prices, notes: None, beam: int = BEAM) -> Answer:
        features, domains = self.features, search.structure.domains
        listed = self.variables[features.width[self.variables] > 0].tolist()
        tariffs = {
            v: {x: p for x in domains[v] if (p := prices[features.shift[v] + x]) < FAR}
            for v in listed
        }
        free = {
            v: tuple(tariffs[v]) if v in tariffs else domains[v] for v in self.variables.tolist()
        }
        program = Program(search, free, self.outside).add_entries(self.entries)
        objective = Linear().add(program.objective(1), _CENTS)
        for index, tariff in tariffs.items():
            for value, price in tariff.items():
                objective.add_literal(
                    program.encoder.member(index, frozenset([value])), math.floor(_CENTS * price)
                )
        outcome = program.minimise(objective, {**QUICK, "max_deterministic_time": beam / BEAM / 10})
        if outcome.values is None:
            return Answer(None, FAR, FAR if outcome.proved else -math.inf)
        scorer, values = search.scorer, outcome.values
        cost = sum(
            scorer.factor[i] * scorer.entries[i].constraint.violation(values) for i in self.entries
        )
        priced = cost + sum(tariff[values.item(index)] for index, tariff in tariffs.items())
        return Answer(
            values[self.variables],
            priced,
            -math.inf if outcome.bound is None else outcome.bound / _CENTS,
        )
