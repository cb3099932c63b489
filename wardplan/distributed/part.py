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
    """One agent's part of a model, restated on only the variables that it decides or reads.

    Inside a part, variables have local indices. Messages use their indices in the whole model.

    Attributes:
        model: The part's own model. It has the whole model's levels and scale, so that the scores
            of parts can be added.
        ids: For each local index, the variable's index in the whole model.
        own: The variables that the agent decides, by local index, with their possible values.
        holders: For each entry, the agents that hold it. It is private if there is only this one.
        owners: For each variable, the agent that decides it.
        audience: For each neighbour, the agent's own variables that the neighbour reads.
    """

    model: Model
    ids: list[int]
    own: dict[int, Domain]
    holders: list[tuple[str, ...]] = field(default_factory=list)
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
        """Cut a part out of a model. Variables are given by their indices in the whole model.

        Args:
            structure: The whole model's structure, as `run.structure` gives it.
            own: The variables that the agent decides.
            entries: The entries that it holds. It reads all their variables.
            also: More variables that it reads.
        """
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
        """The scorer for the part's model."""
        return Scorer(self.model)

    @cached_property
    def local(self) -> dict[int, int]:
        """For each variable's index in the whole model, its local index."""
        return {index: i for i, index in enumerate(self.ids)}

    def first_values(self, whole: Values | None = None) -> Values:
        """Each variable's first value; for its own, that in `whole` if it is given."""
        values = np.array([var.domain[0] for var in self.model.variables], dtype=np.int64)
        for i, domain in self.own.items():
            values[i] = domain[0] if whole is None else whole[self.ids[i]]
        return values

    def told(self, values: Values, variables: Iterable[int]) -> dict[int, int]:
        """The `values` of these local `variables` for a message: by index in the whole model."""
        return {self.ids[i]: values.item(i) for i in variables}

    def having(self, values: Values, told: Mapping[int, int]) -> Values:
        """A copy of the local `values`, updated with what a message has `told` of its variables."""
        values = values.copy()
        for index, value in told.items():
            if index in self.local:
                values[self.local[index]] = value
        return values

    def score(self, values: Values, positions: Iterable[int]) -> tuple[int, ...]:
        """The hard violation and each level's cost of the entries at `positions`, for `values`."""
        scorer, score = self.scorer, [0] * (1 + len(self.model.levels))
        for i in positions:
            amount = scorer.entries[i].constraint.violation(values)
            score[scorer.rank[i]] += scorer.factor[i] * amount
        return tuple(score)
