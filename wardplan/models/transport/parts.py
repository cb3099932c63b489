"""Wards, runs, seats and vehicles in the model."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from wardplan import Condition, Expr, Var, VarArray, any_of, total
from wardplan.models import Clause, Day, Problem, RuleLike, Yielded, as_constraint, held
from wardplan.models.roster import Person, Roster
from wardplan.models.transport.data import Direction, HospitalWard, Line, Trip

NO_SEAT = 0


class WardRoster(Roster):
    """A ward's Roster, built in the hospital's model."""

    def __init__(self, ward: HospitalWard, hospital: Problem[Trip]) -> None:
        self.id, self.hospital, self.model = ward.id, hospital, hospital.model
        notes = gathered.notes if (gathered := held()) else []
        known = len(notes)
        super().__init__(ward.roster)
        # The hospital has more decisions to make in this model.
        self.model.making_helpers = False
        notes[known:] = [fault.under("roster") for fault in notes[known:]]

    @property
    def place(self) -> dict[str, Any]:
        return {"ward": self.id}

    def pin_rows(self, rows: Sequence[Any], /) -> None:
        """They become pins of the hospital, whose data is what is saved and repaired."""
        self.hospital.pin_rows([Trip(ward=self.id, **vars(row)) for row in rows])

    def make_duties(self) -> VarArray:
        top = len(self.duties.all) - 1
        variables = [
            self.model.integer("duty", 0, top, owner=self.owner(p), ward=self.id, person=p, day=day)
            for p in self.people
            for day in self.days
        ]
        axes: dict[str, list[Any]] = {
            "person": [p.id for p in self.people],
            "day": [day.id for day in self.days],
        }
        return VarArray(variables, axes)

    def owner(self, person: Person) -> str:
        """The name of the agent that owns the variables of `person`, such as "Elm/Ana"."""
        return f"{self.id}/{person.id}"

    def yielded(self, rule: RuleLike) -> Iterable[Yielded]:
        """The constraints of `rule`, placed in this ward and weighted by `quality_weight`."""
        for item in rule.constraints(self):  # type: ignore[union-attr]
            clause = item if isinstance(item, Clause) else as_constraint(item).at()
            where = {"ward": self.id, **clause.where}
            weight = clause.weight * self.hospital.data.quality_weight
            yield replace(clause, where=where, weight=weight)


class Departure(NamedTuple):
    """One run: the vehicles of every line go to, or from, one shift."""

    day: Day
    shift: str
    direction: Direction

    @property
    def where(self) -> dict[str, Any]:
        """The place of this run in a message."""
        return {"day": self.day, "shift": self.shift, "run": self.direction.replace("_", "-")}


@dataclass(frozen=True, eq=False)
class Seat:
    """`var` is the number of the vehicle that a person takes on a run, if they work that shift."""

    ward: str
    person: Person
    line: Line
    run: Departure
    needed: Condition
    var: Var

    def on(self, number: int) -> Condition:
        """The condition that the person works the shift and takes the vehicle of that `number`."""
        return self.needed & self.var.is_in([number])

    @cached_property
    def given_up(self) -> Condition:
        """The condition that the person works the shift and has no seat."""
        return self.on(NO_SEAT)


@dataclass(frozen=True, eq=False)
class Vehicle:
    """A vehicle that may be hired for a line's run. `seats` has all who might take it."""

    run: Departure
    line: Line
    number: int
    seats: Sequence[Seat]

    @cached_property
    def _aboard(self) -> list[Condition]:
        return [seat.on(self.number) for seat in self.seats]

    @cached_property
    def passengers(self) -> Expr:
        """The number of people aboard, as an expression."""
        return total(self._aboard)

    @cached_property
    def goes(self) -> Condition:
        """The condition that the vehicle is hired, which is that anyone is aboard."""
        return any_of(self._aboard)

    @cached_property
    def towns(self) -> Expr:
        """The number of towns that it enters, as an expression."""
        from_town: dict[str | None, list[Condition]] = {}
        for seat, aboard in zip(self.seats, self._aboard, strict=True):
            from_town.setdefault(seat.person.town, []).append(aboard)
        return total(map(any_of, from_town.values()))

    @property
    def where(self) -> dict[str, Any]:
        """The place of this vehicle in a message."""
        return {"line": self.line, **self.run.where, "vehicle": self.number}
