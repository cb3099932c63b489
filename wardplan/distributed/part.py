"""One agent's part of a model, restated on just the variables that it decides or reads."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from wardplan.core.base import Values
from wardplan.core.model import Entry, Model
from wardplan.core.transplant import Transplant
from wardplan.core.variables import Domain
from wardplan.propagators.scoring import Scorer
from wardplan.solvers.structure import Structure


@dataclass(eq=False)
class Part:
    """`model` has the whole model's levels and scale, so the scores of parts can be added.

    Messages name a variable by its index in the whole model: `ids[i]` for the part's variable i.
    `own` has those that the agent decides, with their possible values.
    """

    model: Model
    ids: list[int]
    own: dict[int, Domain]
    # For each entry, the agents that hold it. It is private if that is this one alone.
    holders: list[tuple[str, ...]] = field(default_factory=list)
    # The owner of each variable, and for each neighbour the own variables that it reads.
    owners: list[str] = field(default_factory=list)
    audience: dict[str, list[int]] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        structure: Structure,
        own: Iterable[int],
        entries: Sequence[Entry],
        also: Iterable[int] = (),
    ) -> Part:
        """The part that decides `own`, and reads the entries' variables and `also` these."""
        whole, own = structure.model, set(own)
        read = sorted(own.union(also, *(entry.scope.tolist() for entry in entries)))
        model = whole.blank()
        moved = Transplant(map(whole.variables.__getitem__, read), model.adopt)
        model.include(map(moved.entry, entries))
        ids = list(moved.index)
        domains = {i: structure.domains[index] for i, index in enumerate(ids) if index in own}
        return cls(model, ids, domains)

    @cached_property
    def scorer(self) -> Scorer:
        return Scorer(self.model)

    @cached_property
    def local(self) -> dict[int, int]:
        return {index: i for i, index in enumerate(self.ids)}

    def first_values(self, whole: Values | None = None) -> Values:
        """Each variable's first value; for its own, that in `whole` if it is given."""
        values = np.array([var.domain[0] for var in self.model.variables], dtype=np.int64)
        for i, domain in self.own.items():
            values[i] = domain[0] if whole is None else whole[self.ids[i]]
        return values

    def told(self, values: Values, variables: Iterable[int]) -> dict[int, int]:
        """These variables' values, as a message names them."""
        return {self.ids[i]: values.item(i) for i in variables}

    def having(self, values: Values, told: Mapping[int, int]) -> Values:
        """A copy of `values` with what a message says of the part's variables."""
        values = values.copy()
        for index, value in told.items():
            if index in self.local:
                values[self.local[index]] = value
        return values

    def score(self, values: Values, positions: Iterable[int]) -> tuple[int, ...]:
        """The hard violation and each level's cost, of the entries at these positions."""
        scorer, score = self.scorer, [0] * (1 + len(self.model.levels))
        for i in positions:
            amount = scorer.entries[i].constraint.violation(values)
            score[scorer.rank[i]] += scorer.factor[i] * amount
        return tuple(score)
