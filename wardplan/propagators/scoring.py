"""The checker's arithmetic, kept up to date as an assignment changes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from wardplan.core.base import Values
from wardplan.core.model import Model
from wardplan.core.variables import Indices


@dataclass(frozen=True, eq=False)
class Scored:
    """An assignment with its score, as a `Scorer` gives it.

    Attributes:
        values: A value for each variable, by index.
        amounts: Each entry's violation, by its position in the model.
        score: The total hard violation, and then each level's cost. Smaller is better.
    """

    values: Values
    amounts: Values
    score: tuple[int, ...]

    @property
    def valid(self) -> bool:
        """Whether every hard rule holds."""
        return self.score[0] == 0

    @property
    def costs(self) -> tuple[int, ...]:
        """Each level's cost in the model's whole units, most important first."""
        return self.score[1:]


class Scorer:
    """Scores assignments of `model`, looking again only at the entries whose variables changed.

    Example:
        ```python
        current = run.scorer.score(run.start_values())
        values = current.values.copy()
        values[x.index] = 3
        better = run.scorer.score(values, near=current).score < current.score
        ```
    """

    def __init__(self, model: Model) -> None:
        self.entries = entries = tuple(model.entries)
        rank = {level: i for i, level in enumerate(model.levels, 1)}
        self._ranks = len(rank) + 1
        # Each entry's position in a score, and its factor there.
        self.rank = [0 if e.weight is None else rank[e.level] for e in entries]
        self.factor = [1 if e.weight is None else model.whole_weight(e) for e in entries]
        self._by_rank: list[list[int]] = [[] for _ in range(self._ranks)]
        for i in (i for i, factor in enumerate(self.factor) if factor):
            self._by_rank[self.rank[i]].append(i)
        # Many entries share a scope, as all the cells of a tally do. Each is indexed once.
        distinct: dict[bytes, int] = {}
        numbers = [distinct.setdefault(e.scope.tobytes(), len(distinct)) for e in entries]
        self._scope_of, self._scopes = np.array(numbers, dtype=np.intp), len(distinct)
        variables = np.frombuffer(b"".join(distinct), np.intp).astype(np.int32)
        lengths = [len(scope) // np.dtype(np.intp).itemsize for scope in distinct]
        readers = np.repeat(np.arange(len(distinct), dtype=np.int32), lengths)
        self._readers = readers[np.argsort(variables, kind="stable")]
        counts = np.bincount(variables, minlength=len(model.variables))
        self._first = [0, *np.cumsum(counts).tolist()]

    def of_rank(self, rank: int) -> list[int]:
        """The positions of the entries that count at `rank` in a score; 0 is for hard rules."""
        return list(self._by_rank[rank])

    def touching(self, variables: Indices) -> list[int]:
        """The positions of the entries that read any of `variables`, an array of indices."""
        hit = np.zeros(self._scopes, dtype=bool)
        for index in variables.tolist():
            hit[self._readers[self._first[index] : self._first[index + 1]]] = True
        positions: list[int] = np.flatnonzero(hit[self._scope_of]).tolist()
        return positions

    def score(self, values: Values, near: Scored | None = None) -> Scored:
        """Score `values`, reusing what it shares with the already scored `near`."""
        if near is None:
            amounts, score = np.zeros(len(self.entries), np.int64), [0] * self._ranks
            stale = list(range(len(self.entries)))
        else:
            amounts, score = near.amounts.copy(), list(near.score)
            stale = self.touching(np.flatnonzero(values != near.values))
        for i in stale:
            amount = self.entries[i].constraint.violation(values)
            if change := amount - amounts.item(i):
                score[self.rank[i]] += self.factor[i] * change
                amounts[i] = amount
        return Scored(values, amounts, tuple(score))
