"""An agent's rules, asked about a schedule in which some appointments have no slot yet."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from wardplan.agents import Part
from wardplan.methods import Engine, Hindsight, Outlook, Price
from wardplan.models import Domain, Entry


class PartialRules:
    """The engine is only a cache: an answer depends on nothing but the arguments."""

    def __init__(self, part: Part) -> None:
        self.part = part
        self._engine: Engine | None = None
        self._placed: dict[int, int] = {}

    def allow(self, held: Mapping[int, int], changes: Mapping[int, int]) -> bool:
        local = self.part.local
        if not (changes := {i: value for i, value in changes.items() if i in local}):
            return True
        engine = self._engine = self._engine or Engine(self.part.model)
        staying = {i: value for i, value in held.items() if i in local and i not in changes}
        for index in self._placed.keys() - staying.keys():
            engine.lift(local[index])
        for index, value in staying.items() - self._placed.items():
            engine.place(local[index], value)
        self._placed = staying
        for index, value in changes.items():
            if engine.conflicts(local[index], value):
                return False
            engine.place(local[index], value)
            self._placed[index] = value
        return True


class PartialCosts:
    """What some of a part's entries charge for a first slot. The outlook too is only a cache."""

    def __init__(
        self,
        part: Part,
        entries: Sequence[Entry],
        domains: Mapping[int, Domain],
        hindsight: Hindsight | None,
    ) -> None:
        self.part, self._given = part, (entries, domains, hindsight)
        self._outlook: Outlook | None = None

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_outlook": None}

    @property
    def outlook(self) -> Outlook:
        """The outlook on the part's own variables, all of them open."""
        self._outlook = self._outlook or Outlook(self.part.model, *self._given)
        return self._outlook

    def prices(
        self, held: Mapping[int, int], appointment: int, slots: Iterable[int]
    ) -> list[Price]:
        """What each of these slots would add, given those that are `held`."""
        outlook, local = self.outlook, self.part.local
        if appointment not in local:
            return [outlook.free for _ in slots]
        with outlook.supposing():
            for index in held.keys() & local.keys() - {appointment}:
                outlook.decide(local[index], held[index])
            return [outlook.rise({local[appointment]: slot}) for slot in slots]
