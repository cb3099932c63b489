"""Books appointments one at a time, asking the model which slots its rules allow."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from wardplan.core.base import Values
from wardplan.core.errors import MethodError
from wardplan.models.appointments import Appointments, Patient
from wardplan.models.appointments.built_in import arrival_order
from wardplan.models.appointments.visits import Visit
from wardplan.models.slots import REFUSED, Option
from wardplan.propagators.engine import Engine
from wardplan.propagators.store import as_flags, as_mask
from wardplan.solvers.search import Search

Slots = dict[Visit, int]
# From a visit and its open values with their starts, the positions to try, in order.
Chooser = Callable[[Visit, Values], NDArray[np.intp]]


def earliest(visit: Visit, starts: Values) -> NDArray[np.intp]:
    return np.argsort(starts, kind="stable")


def _steps(option: Option, value: int) -> int:
    return ((1 << -(-option.minutes // option.step)) - 1) << value - option.values.start


class Booker:
    def __init__(self, search: Search) -> None:
        if not isinstance(search.problem, Appointments):
            raise MethodError("This method books appointments only. Use auto, lns or cpsat.")
        self.search, self.clinic = search, search.problem
        self.engine = Engine(search.model)
        self.values = search.structure.nearest(None)
        self.booked: set[Visit] = set()
        # The steps at which each workplace is busy, and at which each option could ever start.
        self._busy = dict.fromkeys((place.id for place in self.clinic.workplaces), 0)
        self._open: dict[Option, int] = {}
        self._orders: dict[str, list[Visit]] = {}
        self.fixed = {
            v for v in self.clinic.appointments() if not search.structure.movable[v.var.index]
        }
        self.put({visit: visit.var.value(self.values) for visit in self.fixed})

    def arrival_order(self) -> list[Patient]:
        return arrival_order(self.clinic)

    def keep_hinted(self) -> Slots:
        """Keep the hinted bookings that are still allowed. Gives them."""
        hint, fresh = self.search.hint, self.search.fresh
        if hint is None or (fresh is None and not self.clinic.standing):
            return {}
        for patient in sorted(self.arrival_order(), key=lambda patient: -patient.priority):
            for visit in self.waiting(patient):
                value = visit.var.value(hint)
                if fresh is None:
                    value = value if visit in self.clinic.standing else REFUSED
                elif visit.var.index in fresh:
                    value = self.clinic.standing.get(visit, REFUSED)
                if value != REFUSED and not self.engine.conflicts(visit.var.index, value):
                    self.put({visit: value})
        return {visit: visit.var.value(self.values) for visit in self.booked - self.fixed}

    def waiting(self, patient: Patient) -> list[Visit]:
        """The patient's appointments that have no slot, each after those that it must follow."""
        if patient.id not in self._orders:
            self._orders[patient.id] = self.clinic.in_order(patient)
        return [visit for visit in self._orders[patient.id] if visit not in self.booked]

    def put(self, slots: Mapping[Visit, int]) -> None:
        for visit, value in slots.items():
            self.values[visit.var.index] = value
            self.engine.place(visit.var.index, value)
            self.booked.add(visit)
            if option := visit.option(value):
                self._busy[option.place.id] |= _steps(option, value)

    def lift(self, visits: Sequence[Visit] | Slots) -> Slots:
        """Take these bookings away, except pinned ones. Gives what they were."""
        slots = {
            v: v.var.value(self.values) for v in visits if v in self.booked and v not in self.fixed
        }
        for visit, value in slots.items():
            if option := visit.option(value):
                self._busy[option.place.id] &= ~_steps(option, value)
            self.values[visit.var.index] = visit.var.domain[0]
            self.engine.lift(visit.var.index)
            self.booked.discard(visit)
        return slots

    def _free_starts(self, option: Option, visit: Visit, also_busy: int = 0) -> int:
        """The steps at which the workplace is free for long enough. These are the proposals."""
        if option not in self._open:
            domain = self.search.structure.domains[visit.var.index]
            self._open[option] = as_mask(np.isin(option.values, domain))
        busy, free = self._busy[option.place.id] | also_busy, self._open[option]
        for step in range(-(-option.minutes // option.step)):
            free &= ~(busy >> step)
        return free

    def sketch(self, patient: Patient) -> Slots | None:
        """The earliest slots by free time alone: a quick forecast, which asks no rule."""
        slots, own = {}, 0
        for visit in self.waiting(patient):
            found = [(self._free_starts(option, visit, own), option) for option in visit.options]
            firsts = [((free & -free).bit_length() - 1, option) for free, option in found if free]
            if not firsts:
                return None
            step, option = min(firsts, key=lambda pair: pair[0])
            slots[visit] = option.values[step]
            own |= _steps(option, slots[visit])
        return slots

    def allowed(self, visit: Visit, choose: Chooser = earliest) -> Iterator[int]:
        """The slots that no rule refuses, in the chooser's order."""
        index, first = visit.var.index, visit.options[0]
        free = sum(self._free_starts(o, visit) << o.values.start for o in visit.options)
        values = np.flatnonzero(as_flags(free, visit.options[-1].values.stop))
        starts = (values - first.values.start) % len(first.values) * first.step
        barred = None
        for value in values[choose(visit, starts)].tolist():
            self.search.tick()
            if barred and barred >> value - visit.var.domain[0] & 1:
                continue
            if not self.engine.conflicts(index, value):
                yield value
            elif barred is None:
                # After one refusal, learn in one go what else the rules bar.
                barred = reduce(or_, (mask for mask, _ in self.engine.barred(index)), 0)

    def book(self, patient: Patient, choose: Chooser = earliest) -> Slots | None:
        """Give each waiting appointment its first allowed slot; all of them, or none."""
        slots: Slots = {}
        for visit in self.waiting(patient):
            if (value := next(self.allowed(visit, choose), None)) is None:
                self.lift(slots)
                return None
            slots[visit] = value
            self.put({visit: value})
        return slots

    def admit(self, patient: Patient, choose: Chooser = earliest) -> bool:
        """Book the patient, afresh if what they already have is in the way."""
        if self.book(patient, choose) is not None:
            return True
        return bool(self.lift(self.clinic.plan(patient))) and self.book(patient, choose) is not None

    def offer(self) -> None:
        """Whoever has no slot is refused. If a rule forbids that, there is no schedule to keep."""
        self.search.keep(self.search.scorer.score(self.values.copy(), self.search.best))
