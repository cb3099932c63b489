"""The variables of a hospital, its duties and seats, and the words that rules use."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from typing import Any, Self

from wardplan import Condition, InputError, Model, Var, any_of
from wardplan.models import (
    Directory,
    Fault,
    Problem,
    ambiguous_names,
    collect,
    refuse,
    unknown,
)
from wardplan.models.transport.data import HospitalData, HospitalWard, Line, Run, Trip
from wardplan.models.transport.parts import NO_SEAT, Departure, Seat, Vehicle, WardRoster


class TransportVocabulary(Problem[Trip]):
    """What a rule can ask of a hospital. `Transport` adds the rules, events and schedules."""

    data: HospitalData

    def build(self) -> None:
        """Build each ward's roster in one model, and add the variables of the seats."""
        data = self.data
        self.lines = Directory(data.lines, "line", "lines")
        self.line_of = {town: line for line in data.lines for town in line.towns}
        refuse(self._faults())
        self.model = Model(data.name)
        self.wards: list[WardRoster] = []
        refuse(collect(self._add_ward, data.wards, "wards"))
        self.directory = Directory(self.wards, "ward", "wards")
        self.calendar, self.days = self.wards[0].calendar, self.wards[0].days
        self.runs: list[Departure] = []
        refuse(collect(self._add_runs, data.runs, "runs"))
        self.runs = sorted(set(self.runs), key=self._when)
        riders = sum(p.town in self.line_of for ward in self.wards for p in ward.people)
        self.model.make_room(riders * len(self.runs))
        self.seats = [seat for ward in self.wards for seat in self._seats(ward)]
        self._seat = {(x.ward, x.person.id, x.run): x for x in self.seats}
        self.queues: dict[tuple[Departure, str], list[Seat]] = {}
        for seat in self.seats:
            self.queues.setdefault((seat.run, seat.line.id), []).append(seat)
        self._vehicles = {
            key: [Vehicle(key[0], x[0].line, n + 1, x) for n in range(x[0].line.max_vehicles)]
            for key, x in self.queues.items()
        }

    def _faults(self) -> Iterator[Fault]:
        data, first = self.data, self.data.wards[0].roster
        yield from (*ambiguous_names(data.wards, "wards"), *ambiguous_names(data.lines, "lines"))
        served = list(data.local_towns)
        for i, line in enumerate(data.lines):
            for town in line.towns:
                if town in served:
                    fix = "A town is on one line, or else is local."
                    yield Fault(f"{town} is listed twice", fix, ("lines", i, "towns"))
                served.append(town)
        for i, ward in enumerate(data.wards):
            if (ward.roster.start, ward.roster.days) != (first.start, first.days):
                fix = f"Give it the `start` and `days` of {data.wards[0].id}."
                yield Fault(f"{ward.id} has another period", fix, ("wards", i, "roster"))
            for k, person in enumerate(ward.roster.staff):
                if person.town not in (None, *served):
                    path = "wards", i, "roster", "staff", k, "town"
                    fix = unknown("town", person.town, served).faults[0].fix
                    yield Fault(
                        f"no line serves {person.id}'s town {person.town!r}",
                        f"{fix} Or add it to `local_towns`.",
                        path,
                    )

    def _add_ward(self, ward: HospitalWard) -> None:
        try:
            self.wards.append(WardRoster(ward, self))
        except InputError as error:
            raise InputError(*(fault.under("roster") for fault in error.faults)) from None

    def _add_runs(self, run: Run) -> None:
        shifts = {shift.id: None for ward in self.wards for shift in ward.shifts}
        for shift in run.shifts:
            if shift not in shifts:
                raise unknown("shift", shift, shifts, "shifts")
            days = self.calendar.select(run.days)
            self.runs += [Departure(day, shift, way) for day in days for way in run.directions]

    def _when(self, run: Departure) -> tuple[Any, ...]:
        shift = next(s for ward in self.wards for s in ward.shifts if s.id == run.shift)
        return run.day, shift.clock_span(), run.shift, run.direction == "home"

    def _seats(self, ward: WardRoster) -> Iterator[Seat]:
        runs = [run for run in self.runs if run.shift in ward.duties.shifts.by_id]
        for person in (person for person in ward.people if person.town in self.line_of):
            line = self.line_of[str(person.town)]
            for run in runs:
                where = {"owner": ward.owner(person), "ward": ward, "person": person, **run.where}
                var = self.model.integer("seat", NO_SEAT, line.max_vehicles, **where)
                yield Seat(ward.id, person, line, run, ward.works(person, run.day, run.shift), var)

    def ward(self, ward: Any) -> WardRoster:
        """The roster of the ward whose id is `ward`, with the whole vocabulary of a `Roster`."""
        return self.directory.one(ward, "ward")

    def seat(self, ward: Any, person: Any, run: Departure) -> Seat | None:
        """A person's `Seat` on a run, which has the conditions `needed` and `given_up`.

        It is None if the person lives on no line, or the run does not serve their ward.

        Args:
            ward: The ward, or its id.
            person: The person, or their id.
            run: One of `runs`.
        """
        roster = self.ward(ward)
        return self._seat.get((roster.id, roster.directory.one(person, "person").id, run))

    def rides(self, ward: Any, person: Any, vehicle: Vehicle) -> Condition:
        """The condition that a person travels in a vehicle.

        Args:
            ward: The ward, or its id.
            person: The person, or their id.
            vehicle: One of `vehicles()`.
        """
        seat = self.seat(ward, person, vehicle.run)
        return seat.on(vehicle.number) if seat and seat.line is vehicle.line else any_of([])

    def vehicles(
        self, run: Departure | None = None, line: Line | str | None = None
    ) -> list[Vehicle]:
        """The vehicles that may be hired for `run` on `line`; by default for all of each.

        Each has its `run`, `line` and `number`, the condition `goes`, and the expressions
        `passengers` and `towns`.
        """
        runs = self.runs if run is None else [run]
        keys = ((going, x.id) for going in runs for x in self.lines.select(line))
        return [vehicle for key in keys for vehicle in self._vehicles.get(key, ())]

    def show(self, var: Var, value: int) -> str:
        if var.name == "duty":
            return self.ward(var.where["ward"]).show(var, value)
        return f"vehicle {value}" if value else "no seat"

    def __copy__(self) -> Self:
        other = super().__copy__()
        other.wards = [copy.copy(ward) for ward in self.wards]
        for ward in other.wards:
            ward.hospital, ward.model = other, other.model
        other.directory = Directory(other.wards, "ward", "wards")
        return other
