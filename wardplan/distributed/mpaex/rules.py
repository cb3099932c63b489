"""An agent's hard rules, asked about a schedule in which some appointments have no slot yet."""

from __future__ import annotations

from collections.abc import Mapping

from wardplan.distributed.part import Part
from wardplan.propagators.engine import Engine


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
