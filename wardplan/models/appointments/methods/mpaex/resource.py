"""The resource's agent. It offers slots to one patient at a time, and only what its rules allow."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wardplan.agents import Agent
from wardplan.methods import Price, as_flags, minus
from wardplan.models import REFUSED, Values
from wardplan.models.appointments.methods.mpaex.messages import (
    Ask,
    Decline,
    NoSlot,
    Offer,
    Propose,
    Release,
    Take,
)
from wardplan.models.appointments.methods.mpaex.rules import PartialCosts, PartialRules
from wardplan.models.appointments.methods.windows import LoadWindow

_ANY_TIME, _NO_SLOT = 2**40, -(2**40)


class Opening(NamedTuple):
    """An appointment at a workplace. `starts` has a bit for each step at which it may start."""

    place: str
    first: int
    minutes: int
    steps: int
    starts: int

    def taking(self, start: int) -> int:
        return ((1 << self.steps) - 1) << start


@dataclass(eq=False)
class Desk:
    """Workplaces that share appointments or rules. With `windows`, first slots are random."""

    rules: PartialRules
    wishes: PartialCosts | None
    openings: dict[int, dict[str, Opening]]
    patients: dict[int, str]
    step: int
    length: int
    windows: dict[str, LoadWindow] | None


class ResourceAgent(Agent[Desk]):
    def __init__(self, name: str, known: Desk, seed: int) -> None:
        super().__init__(name, known, seed)
        places = sorted({place for options in known.openings.values() for place in options})
        self.held: dict[int, tuple[Opening, int]] = {}
        self.busy = dict.fromkeys(places, 0)
        self.starting: dict[tuple[str, int], int] = {}
        # The minute by which each appointment must end, as far as its patient has let on. A finish
        # never gets later, so nobody is asked twice for a slot that is too late.
        self.due: dict[int, int] = {}
        self.due_at = {place: np.full(known.length, _NO_SLOT) for place in places}
        self.queue: deque[tuple[str, Ask]] = deque()
        # For the patient in hand: the slots still to try, and the change on offer.
        self.untried: Values = np.empty(0, np.int64)
        self.offered: dict[int, tuple[Opening, int]] = {}
        # What its rules charge for each first slot, and the appointments that got none.
        self.prices: dict[int, Price] = {}
        self.turned_away: set[int] = set()
        self.chance = np.random.default_rng(self.random.getrandbits(64))

    def _put(self, appointment: int, opening: Opening, start: int) -> None:
        self.held[appointment] = opening, start
        self.busy[opening.place] |= opening.taking(start)
        self.starting[opening.place, start] = appointment
        self.due_at[opening.place][start] = self.due.get(appointment, _ANY_TIME)

    def _lift(self, appointment: int) -> None:
        if appointment in self.held:
            opening, start = self.held.pop(appointment)
            self.busy[opening.place] &= ~opening.taking(start)
            del self.starting[opening.place, start]
            self.due_at[opening.place][start] = _NO_SLOT

    def _learn(self, appointment: int, finish: int) -> None:
        opening, start = self.held[appointment]
        self.due[appointment] = self.due_at[opening.place][start] = finish

    def on_release(self, sender: str, message: Release) -> None:
        self._lift(message.appointment)

    def on_ask(self, sender: str, ask: Ask) -> None:
        self.queue.append((sender, ask))
        if len(self.queue) == 1:
            self._serve()

    def on_take(self, sender: str, message: Take) -> None:
        for appointment in self.offered:
            self._lift(appointment)
        for appointment, (opening, start) in self.offered.items():
            self._put(appointment, opening, start)
        self.queue.popleft()
        self._serve()

    def on_decline(self, sender: str, message: Decline) -> None:
        if message.finish is not None:
            self._learn(list(self.offered)[1], message.finish)
        if not self._offer():
            self._serve()

    def _serve(self) -> None:
        while self.queue:
            ask = self.queue[0][1]
            self.untried, self.prices = self._prospects(ask), {}
            if self.known.wishes and ask.appointment not in self.held:
                self._rank(ask.appointment, self.known.wishes)
            if self._offer():
                return

    def _rank(self, appointment: int, wishes: PartialCosts) -> None:
        """Put the first slots in order of what the rules between patients charge for them."""
        if appointment not in wishes.part.local:
            return
        openings, codes = list(self.known.openings[appointment].values()), self.untried.tolist()
        slots = [openings[code % len(openings)].first + code // len(openings) for code in codes]
        domains = {i: wishes.part.model.variables[n].domain for i, n in wishes.part.local.items()}
        held = {i: REFUSED for i in self.turned_away if REFUSED in domains.get(i, ())}
        held |= {i: opening.first + start for i, (opening, start) in self.held.items()}
        prices = wishes.prices(held, appointment, slots)
        if REFUSED in domains[appointment]:
            [without] = wishes.prices(held, appointment, [REFUSED])
            prices = [minus(price, without) for price in prices]
        self.work(len(slots))
        self.prices = dict(zip(codes, prices, strict=True))
        self.untried = np.array(sorted(codes, key=self.prices.__getitem__), dtype=np.int64)

    def _prospects(self, ask: Ask) -> Values:
        """The slots to try, in order, each as its start times the workplaces plus its own."""
        desk, found = self.known, []
        openings, own = desk.openings[ask.appointment], self.held.get(ask.appointment)
        for number, opening in enumerate(openings.values()):
            busy, free, last = self.busy[opening.place], opening.starts, desk.length
            if own and own[0].place == opening.place:
                busy &= ~own[0].taking(own[1])
            for step in range(opening.steps):
                free &= ~(busy >> step)
            flags = as_flags(free, desk.length)
            if own:
                end = own[1] * desk.step + own[0].minutes
                last = max(0, -((opening.minutes - end) // desk.step))
                flags = flags | (self.due_at[opening.place] > own[1] * desk.step)
            starts = np.flatnonzero(flags[:last])
            if ask.only is not None:
                starts = starts[starts == ask.only - opening.first]
            found.append(starts * len(openings) + number)
        slots = np.sort(np.concatenate(found))
        self.work(len(slots))
        if own or desk.windows is None:
            return slots
        first, minutes = next(iter(openings.values())), slots // len(openings) * desk.step
        return slots[desk.windows[first.place].random_order(minutes, first.minutes, self.chance)]

    def _offer(self) -> bool:
        """Offer the patient in hand the next slot, or else say that there is none."""
        patient, (appointment, _) = self.queue[0]
        openings = list(self.known.openings[appointment].values())
        for position, code in enumerate(self.untried):
            start, number = divmod(int(code), len(openings))
            if change := self._change(appointment, openings[number], start):
                self.untried, self.offered = self.untried[position + 1 :], change
                own, *other = (Propose(i, o.first + at) for i, (o, at) in change.items())
                holder = (self.known.patients[other[0].appointment], other[0]) if other else ()
                self.send(patient, Offer(*own, *holder)._replace(price=self.prices.get(int(code))))
                return True
        self.send(patient, NoSlot(appointment))
        self.turned_away.add(appointment)
        self.queue.popleft()
        return False

    def _change(
        self, appointment: int, opening: Opening, start: int
    ) -> dict[int, tuple[Opening, int]]:
        """The moves that would give it this slot, if they fit and the rules allow them."""
        desk, change = self.known, {appointment: (opening, start)}
        other = self.starting.get((opening.place, start), appointment)
        if other != appointment:
            vacated, at = self.held[appointment]
            theirs = desk.openings[other].get(vacated.place)
            if theirs is None or desk.patients[other] == desk.patients[appointment]:
                return {}
            if at * desk.step + theirs.minutes > self.due.get(other, _ANY_TIME):
                return {}
            change[other] = theirs, at
        busy = dict(self.busy)
        for old, at in (self.held[i] for i in change if i in self.held):
            busy[old.place] &= ~old.taking(at)
        for new, at in change.values():
            if busy[new.place] & new.taking(at) or not new.starts >> at & 1:
                return {}
            busy[new.place] |= new.taking(at)
        return change if self._allowed({i: o.first + at for i, (o, at) in change.items()}) else {}

    def _allowed(self, changes: dict[int, int]) -> bool:
        part = self.known.rules.part
        if not changes.keys() & part.local.keys():
            return True
        self.work(len(part.model.entries))
        held = {i: opening.first + start for i, (opening, start) in self.held.items()}
        if not changes.keys() <= held.keys():
            return self.known.rules.allow(held, changes)
        variables = zip(part.ids, part.model.variables, strict=True)
        held = {i: REFUSED for i, var in variables if REFUSED in var.domain} | held
        if not self.known.rules.allow(held, changes):
            return False
        soft = [i for i, rank in enumerate(part.scorer.rank) if rank]
        before = part.having(part.first_values(), held)
        return part.score(part.having(before, changes), soft) <= part.score(before, soft)
