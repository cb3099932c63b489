"""The central benchmarks of Vermeulen and others (2007): `least-increment` and `hill-climb`."""

from __future__ import annotations

import heapq
import random
from collections.abc import Collection
from math import inf

from pydantic import PositiveInt

from wardplan import Search
from wardplan.methods import FIRST_LEVEL
from wardplan.models import REFUSED, Entry
from wardplan.models.appointments.data import Patient
from wardplan.models.appointments.methods.attempts import book_clinic
from wardplan.models.appointments.methods.booker import Booker, Slots
from wardplan.models.appointments.methods.queues import serve_in_order
from wardplan.models.appointments.problem import Appointments


class _Costs:
    """The part of the first level's cost that some patients' appointments bear on, apart from the
    entries to `leave_out`."""

    def __init__(self, booker: Booker, leave_out: Collection[Entry] = ()) -> None:
        self.booker, self.scorer = booker, booker.search.scorer
        self._entries: dict[str, set[int]] = {p.id: set() for p in booker.clinic.patients}
        variables = booker.search.model.variables
        for i in (i for i in self.scorer.of_rank(1) if self.scorer.entries[i] not in leave_out):
            for index in self.scorer.entries[i].scope.tolist():
                self._entries[variables[index].owner].add(i)

    def of(self, *patients: Patient) -> int:
        entries, values = self.scorer.entries, self.booker.values
        bearing = set().union(*(self._entries[patient.id] for patient in patients))
        return sum(self.scorer.factor[i] * entries[i].constraint.violation(values) for i in bearing)

    def increment(self, patient: Patient, slots: Slots) -> tuple[int, int]:
        """What these slots would add, and to break ties when they would end."""
        clinic, values = self.booker.clinic, self.booker.values
        # Where nobody is refused, a patient costs nothing until they are dispatched.
        before = self.of(patient) if clinic.data.objective == "refusals" else 0
        indices = [visit.var.index for visit in slots]
        held, values[indices] = values[indices], list(slots.values())
        key = self.of(patient) - before, max(v.end.value(values) for v in clinic.plan(patient))
        values[indices] = held
        return key


def least_increment(clinic: Appointments, run: Search) -> None:
    """Appointments: the cheapest patient next.

    Dispatch next the patient whose earliest slots add least to the objective.
    """
    book_clinic(clinic, run, _serve_cheapest_first)


def _serve_cheapest_first(booker: Booker) -> None:
    search, outlook, patients = booker.search, booker.outlook, booker.arrival_order()
    # Only the outlook can tell what an added rule costs while others have no slot yet.
    costs = _Costs(booker, set(outlook.entries))

    def increment(patient: Patient, slots: Slots, *, floor: bool = False) -> tuple[int, int]:
        """What the slots add, less what refusal would. A `floor` has them meet the added rules."""
        cost, end = costs.increment(patient, slots)
        if outlook:
            move = {visit.var.index: value for visit, value in slots.items()}
            refusal = {visit.var.index: REFUSED for visit in slots if REFUSED in visit.var.domain}
            cost += 0 if floor else outlook.rise(move)[FIRST_LEVEL]
            cost -= outlook.rise(refusal)[FIRST_LEVEL]
        return cost, end

    if booker.clinic.data.objective == "refusals":
        for patient in (patient for patient in patients if patient.required):
            booker.admit(patient)
    # An increment grows as others are booked, so an old one or a sketch is a floor for it. Only
    # the patient on top needs a fresh look, and the rules are asked only if they stay there.
    heap: list[tuple[tuple[float, int], int]] = [((-inf, 0), turn) for turn in range(len(patients))]
    while heap:
        search.tick()
        turn = heapq.heappop(heap)[1]
        patient, rival = patients[turn], heap[0][0] if heap else (inf, 0)
        sketch = booker.sketch(patient)
        if sketch is not None and (key := increment(patient, sketch, floor=True)) > rival:
            heapq.heappush(heap, (key, turn))
        elif (slots := booker.book(patient)) is None:
            booker.admit(patient)
        elif slots != sketch or outlook:
            booker.lift(slots)
            if (key := increment(patient, slots)) > rival:
                heapq.heappush(heap, (key, turn))
            else:
                booker.put(slots)


def hill_climb(clinic: Appointments, run: Search, *, partners: PositiveInt = 20) -> None:
    """Appointments: swaps pairs while that pays.

    From first come, first served: book two patients again, the other way round, while it pays.

    Each patient tries `partners` others in a pass. It ends after a pass with no gain.
    """
    booker = book_clinic(clinic, run, serve_in_order)
    chance, patients = random.Random(run.seed), booker.arrival_order()
    places = {
        p.id: {o.place.id for v in booker.clinic.plan(p) for o in v.options} for p in patients
    }
    costs, gained = _Costs(booker), True
    while gained:
        gained = False
        for patient in patients:
            rivals = [p for p in patients if p is not patient and places[p.id] & places[patient.id]]
            for rival in chance.sample(rivals, min(partners, len(rivals))):
                if _rebook(booker, costs, patient, rival):
                    gained = True
                    booker.offer()


def _rebook(booker: Booker, costs: _Costs, first: Patient, second: Patient) -> bool:
    before, bearing = costs.of(first, second), booker.bearing_on(first, second)
    wished = booker.outlook.price(bearing)
    visits = [*booker.clinic.plan(first), *booker.clinic.plan(second)]
    held = booker.lift(visits)
    placed = [booker.book(patient) is not None for patient in (first, second)]
    if costs.of(first, second) < before and booker.outlook.price(bearing) <= wished:
        search = booker.search
        if all(placed) or search.scorer.score(booker.values.copy(), search.findings.best).valid:
            return True
    booker.restore(held, first, second)
    return False
