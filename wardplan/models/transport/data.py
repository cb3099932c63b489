"""A hospital's wards and its transport service, as data."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wardplan.models import Amount, Data, Id, Many, Name, RuleData, Terms, Weight, check_limits
from wardplan.models.roster import Assignment, Ward

Direction = Literal["pick_up", "home"]
DIRECTIONS: tuple[Direction, ...] = "pick_up", "home"
Number = Annotated[int, Field(ge=1, le=100)]
Town = Annotated[Id, Name("town")]


class HospitalWard(Data):
    """One ward of the hospital.

    Attributes:
        id: Its name in rules and schedules.
        roster: Its shifts, staff and rules. A file may give the name of a roster file here.
        max_loss: In a negotiation, how much more than its own best roster it lets its roster cost.
        bid_tokens: What it has to bid with in `negotiate-market`.
    """

    id: Id
    roster: Ward
    max_loss: Weight | None = None
    bid_tokens: Amount = 100


class Line(Data):
    """A route that serves some towns. Each run may hire vehicles for it.

    Attributes:
        id: Its name in rules and schedules.
        towns: The towns that it serves. A town is on one line only.
        base_fare: The fare of one vehicle on one run.
        towns_included: How many towns a vehicle may enter for the base fare.
        town_fare: The fare for each further town.
        max_towns: The most towns that one vehicle enters; by default without limit.
        max_vehicles: The most vehicles on one run.
    """

    id: Id
    towns: Annotated[Many[Town], Field(min_length=1, max_length=12)]
    base_fare: Amount = 150
    towns_included: Amount = 2
    town_fare: Amount = 50
    max_towns: Number | None = None
    max_vehicles: Annotated[int, Field(ge=0, le=20)] = 2


class VehicleType(Data):
    """A type of vehicle. The cheapest type that fits the passengers is hired.

    Attributes:
        id: Its name, such as "minibus".
        min_passengers: The fewest passengers with whom it goes.
        max_passengers: The most that it takes.
        extra_fare: What it costs on top of the line's fare.
    """

    id: Id
    min_passengers: Number = 3
    max_passengers: Number = 11
    extra_fare: Amount = 0

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_limits(self.min_passengers, self.max_passengers)
        return self


class Run(Data):
    """The shifts for which transport is provided.

    Attributes:
        shifts: The shifts' ids. The run serves every ward that has a shift of that id.
        days: The days on which those shifts start; by default all.
        directions: "pick_up" before the shift, "home" after it, or by default both.
    """

    shifts: Many[Id]
    days: Terms | None = None
    directions: Many[Direction] = DIRECTIONS


class Trip(Assignment):
    """A row of a hospital's schedule, or a pin: an `Assignment` with its ward and vehicles.

    Attributes:
        ward: The ward's id.
        line: The person's line. This is for the reader, and is ignored on reading.
        pick_up: The number of the vehicle on that line that brings them, or None for no seat.
        home: The number of the vehicle that takes them home, or None for no seat.
    """

    ward: Id
    line: Id | None = None
    pick_up: Number | None = None
    home: Number | None = None


class HospitalData(Data):
    """The keys of a transport file. `Hospital` describes them, and narrows `rules`."""

    name: str = "Hospital"
    quality_weight: Annotated[Weight, Field(gt=0)] = 1
    given_up_seat: Amount = 100
    local_towns: Many[Town] = ()
    lines: tuple[Line, ...]
    vehicles: Annotated[tuple[VehicleType, ...], Field(min_length=1)] = (VehicleType(id="vehicle"),)
    runs: tuple[Run, ...]
    wards: Annotated[tuple[HospitalWard, ...], Field(min_length=1)]
    rules: tuple[RuleData, ...] = ()
    pins: tuple[Trip, ...] = ()
