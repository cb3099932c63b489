"""What the local searches share: an agent that tells its values, and looks for better ones."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from operator import sub
from typing import NamedTuple

import numpy as np

from wardplan.core.base import Constraint, Values
from wardplan.core.intervals import Cumulative, NoOverlap
from wardplan.distributed.agent import Agent
from wardplan.distributed.local import Charge, best_values, charges, scores
from wardplan.distributed.part import Part

Gain = tuple[float, ...]
"""By how much a move improves each position of a score, most important first."""

# A heavy rule counts as so many hard ones while an agent insists on it, for so many steps.
_INSISTENCE, _INSISTING_STEPS = 10, 60


class Value(NamedTuple):
    values: dict[int, int]


class Insist(NamedTuple):
    """From outside, once all rest: try to meet the first level's rules of this weight or more."""

    weight: int


def is_gain(gain: Gain) -> bool:
    """Whether `gain` is an improvement: its first number that is not 0 is positive."""
    return gain > (0,) * len(gain)


class Mover(Agent[Part], ABC):
    """`stale` says that its values or its neighbours' have changed since it last looked."""

    def __init__(self, name: str, part: Part, start: Values, seed: int) -> None:
        super().__init__(name, part, seed)
        self.values = part.first_values(start)
        self.awake = self.stale = True
        self.prices = Counter[int]()
        self.insisted: set[int] = set()
        self.insisting_steps = 0

    def on_insist(self, sender: str, message: Insist) -> None:
        """No move by one agent may mend a heavy rule without breaking a shared hard one. So for a
        while it counts as hard too, and the neighbours make room."""
        scorer = self.known.scorer
        heavy = (i for i in self.concerns() if scorer.rank[i] == 1)
        self.insisted = {i for i in heavy if scorer.factor[i] >= message.weight}
        self.insisting_steps = _INSISTING_STEPS
        constraints = (scorer.entries[i].constraint for i in self.insisted)
        if any(x.violation(self.values) > x.least() for x in constraints):
            self.awake = self.stale = True

    def act(self, step: int) -> None:
        self.insisting_steps -= 1
        if self.insisted and self.insisting_steps < 0:
            self.insisted, self.stale = set(), True
        if step == 0:
            self._tell(set(self.known.own))
        else:
            self.search(step - 1)

    @abstractmethod
    def search(self, step: int) -> None: ...

    def on_value(self, sender: str, message: Value) -> None:
        self.values = self.known.having(self.values, message.values)
        self.awake = self.stale = True

    def move(self, values: Values) -> None:
        changed = {i for i in self.known.own if values[i] != self.values[i]}
        self.values = self.known.having(self.values, self.known.told(values, changed))
        self.stale = True
        self.report(self.known.told(values, changed))
        self._tell(changed)

    def _tell(self, changed: set[int]) -> None:
        for neighbour, read in self.known.audience.items():
            if news := [i for i in read if i in changed]:
                self.send(neighbour, Value(self.known.told(self.values, news)))

    def concerns(self) -> list[int]:
        """The entries that its own variables bear on."""
        return self.known.scorer.touching(np.array(list(self.known.own), dtype=np.intp))

    def broken(self) -> list[int]:
        """The shared hard rules that it has a part in, and that do not hold."""
        part, entries = self.known, self.known.model.entries
        hard = (
            i for i in self.concerns() if entries[i].weight is None and len(part.holders[i]) > 1
        )
        return [i for i in hard if entries[i].constraint.violation(self.values)]

    def break_out(self) -> None:
        """For when no move helps: what is still broken grows dearer (Yokoo and Hirayama, 1996)."""
        if broken := self.broken():
            self.prices.update(broken)
            self.stale = True

    def best_move(
        self, required: Sequence[Constraint] = (), also: Sequence[Charge] = ()
    ) -> tuple[Values, Gain] | None:
        """Its best values beside its neighbours' present ones, and what they take off its score.

        A shared hard rule may give, at a cost that comes before all others.
        """
        part, concerns = self.known, self.concerns()
        if not part.own:
            return None
        firm, charged = list(required), list(also)
        priced = [
            charge._replace(factor=charge.factor + self.prices[i])
            for i, charge in zip(concerns, charges(part, concerns), strict=True)
        ]
        for place, i in enumerate(concerns):
            if i in self.insisted:
                charged.append(insistent := priced[place]._replace(rank=0, factor=_INSISTENCE))
                priced.append(insistent)
        for i, charge in zip(concerns, priced, strict=False):
            resource = isinstance(charge.constraint, NoOverlap | Cumulative)
            if not charge.rank and (
                len(part.holders[i]) == 1
                or (resource and not charge.constraint.violation(self.values))
            ):
                firm.append(charge.constraint)
            else:
                charged.append(charge)
        if (found := best_values(self, part, self.values, firm, charged)) is None:
            return None
        before, after = scores(part, np.stack([self.values, found]), [*priced, *also]).tolist()
        own = (i for i in concerns if not part.scorer.rank[i] and len(part.holders[i]) == 1)
        if part.score(self.values, own)[0]:
            # Its own hard rules come first, whatever that does to the shared ones.
            before[0] = max(before[0], after[0] + 1)
        return found, tuple(map(sub, before, after))
