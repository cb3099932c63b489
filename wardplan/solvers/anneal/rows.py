"""Lays the machines of all rows end to end for the annealing kernel."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from wardplan.core.base import Values
from wardplan.core.sequences import Automaton, Forbid
from wardplan.core.variables import VarArray
from wardplan.solvers.compiled import machines
from wardplan.solvers.compiled.features import joined, pointers
from wardplan.solvers.compiled.machines import HARD, SOFT, Machine


class Rows:
    def __init__(self, variables: int) -> None:
        self._variables = variables
        self._rows: list[list[int]] = []
        self._places: list[Values] = [np.empty((0, 2), np.int64)]
        self._tables: list[Values] = [np.empty((0, 3), np.int64)]
        self._starts: dict[Machine, int] = {}
        self._length = 0

    def add(self, row: VarArray, group: Sequence[tuple[Forbid | Automaton, int, int]]) -> bool:
        """One machine for these constraints, each with its hard and soft weight, if it is small."""
        values = range(min(var.bounds[0] for var in row), max(var.bounds[1] for var in row) + 1)
        if len(values) > machines.MOST_VALUES:
            return False
        weighted = [(item, HARD if hard else SOFT, hard or soft) for item, hard, soft in group]
        patterns = [
            w
            for item, *how in weighted
            if isinstance(item, Forbid)
            for w in machines.watches(item, *how)
        ]
        automata = [(item, c, k) for item, c, k in weighted if isinstance(item, Automaton)]
        machine = machines.build(tuple(patterns), tuple(automata), len(row), values, strict=False)
        if machine is None:
            return False
        if machine not in self._starts:
            self._starts[machine] = sum(map(len, self._tables))
            steps = np.column_stack([machine.moves.ravel(), machine.amounts.reshape(-1, 2)])
            self._tables += [
                steps,
                np.column_stack([np.zeros(len(machine.final), np.int64), machine.final]),
            ]
        start = self._starts[machine]
        offsets = start + machine.kind * machine.moves[0].size - machine.low
        self._places.append(np.column_stack([row.indices, offsets]))
        self._rows.append([self._length, len(row), len(values), start + machine.moves.size])
        self._length += len(row)
        return True

    def arrays(self) -> tuple[Values, Values, Values, Values, Values]:
        rows = np.array(self._rows, dtype=np.int64).reshape(-1, 4)
        places = np.concatenate(self._places)
        place_at, order = pointers(places[:, 0], self._variables)
        row_of = joined([np.full(length, i) for i, (_, length, _, _) in enumerate(self._rows)])
        places_of = np.column_stack([row_of[order], order])
        return rows, places, place_at, places_of, np.concatenate(self._tables)
