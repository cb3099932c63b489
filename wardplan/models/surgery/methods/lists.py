"""A ward's operating lists, and the ways to revise them.

These only propose: they know the rooms' and surgeons' time, and what each operation earns alone.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import NamedTuple


class Slot(NamedTuple):
    """A value of a booking. The two masks have a bit for each step of time that it takes."""

    value: int
    room: str
    room_time: int
    surgeon_time: int
    worth: int


class Job(NamedTuple):
    """A request: its two variables, its slots by room, and what each surgeon adds to its worth."""

    booking: int
    surgeon: int | None
    slots: dict[str, list[Slot]]
    surgeons: dict[int, int]
    required: bool


class Operation(NamedTuple):
    job: int
    slot: Slot
    surgeon: int


Plan = list[Operation]
Worth = Callable[[Operation], float]


class Lists:
    """`operations` counts the values that were looked at."""

    def __init__(self, jobs: Sequence[Job], worth: Worth, random: Random) -> None:
        self.jobs, self.worth, self.random = jobs, worth, random
        self.rooms = sorted({room for job in jobs for room in job.slots})
        self.operations = 0

    def _free_surgeons(self, job: int, slot: Slot, plan: Plan) -> list[int]:
        busy = {x.surgeon for x in plan if x.slot.surgeon_time & slot.surgeon_time}
        return [number for number in self.jobs[job].surgeons if not number or number not in busy]

    def values(
        self, plan: Plan, room: str, planned: set[int], *, checked: bool
    ) -> Iterator[Operation]:
        """For each waiting request in random order, a place in the room's list with a surgeon.

        If `checked` this is forward checking: only values that fit the plan are drawn from.
        """
        taken = 0
        for x in plan:
            taken |= x.slot.room_time if x.slot.room == room else 0
        waiting = [i for i, job in enumerate(self.jobs) if i not in planned and room in job.slots]
        self.random.shuffle(waiting)
        for i in waiting:
            self.operations += 1
            slots = self.jobs[i].slots[room]
            if slots := [x for x in slots if not x.room_time & taken] if checked else slots:
                # Either end of a gap leaves the rest of it in one piece.
                slot = self.random.choice([slots[0], slots[-1], self.random.choice(slots)])
                able = self._free_surgeons(i, slot, plan) if checked else [*self.jobs[i].surgeons]
                for surgeon in self.random.sample(able, len(able)):
                    yield Operation(i, slot, surgeon)

    def fits(self, new: Operation, plan: Plan) -> bool:
        clash = any(
            x.slot.room == new.slot.room and x.slot.room_time & new.slot.room_time for x in plan
        )
        return not clash and new.surgeon in self._free_surgeons(new.job, new.slot, plan)

    def anneal(self, plan: Plan, steps: int) -> Plan:
        """Simulated annealing. A move puts a request in, and takes out what is in its way."""
        random, placeable = self.random, [i for i, job in enumerate(self.jobs) if job.slots]
        worths = sorted(abs(x[0].worth) for job in self.jobs for x in job.slots.values())
        hot = max(1.0, worths[len(worths) // 2] / 3) if worths else 1.0
        best, total, best_total = plan, 0.0, 0.0
        for step in range(steps if placeable else 0):
            i = random.choice(placeable)
            room, slots = random.choice(list(self.jobs[i].slots.items()))
            kept = [x for x in plan if x.job != i]
            here = [x for x in kept if x.slot.room == room]
            taken = sum(x.slot.room_time for x in here if random.random() < 0.5)
            slots = [x for x in slots if not x.room_time & taken] or slots
            slot = random.choice([slots[0], slots[-1]])
            kept = [x for x in kept if x.slot.room != room or not x.slot.room_time & slot.room_time]
            if able := self._free_surgeons(i, slot, kept):
                some = random.sample(able, min(3, len(able)))
                new = Operation(i, slot, max(some, key=self.jobs[i].surgeons.__getitem__))
                gain = self.worth(new) - sum(self.worth(x) for x in plan if x not in kept)
                if gain >= 0 or random.random() < math.exp(gain / (hot * 0.02 ** (step / steps))):
                    plan, total = [*kept, new], total + gain
                    if total > best_total:
                        best, best_total = plan, total
        self.operations += steps
        return best
