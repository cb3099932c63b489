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
    """In a negotiation it lets its roster cost at most `max_loss` more than its own best."""

    id: Id
    roster: Ward
    max_loss: Weight | None = None
    bid_tokens: Amount = 100


class Line(Data):
    """Each run hires up to `max_vehicles`. The `base_fare` of one covers `towns_included`."""

    id: Id
    towns: Annotated[Many[Town], Field(min_length=1, max_length=12)]
    base_fare: Amount = 150
    towns_included: Amount = 2
    town_fare: Amount = 50
    max_towns: Number | None = None
    max_vehicles: Annotated[int, Field(ge=0, le=20)] = 2


class VehicleType(Data):
    id: Id
    min_passengers: Number = 3
    max_passengers: Number = 11
    extra_fare: Amount = 0

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_limits(self.min_passengers, self.max_passengers)
        return self


class Run(Data):
    """These shifts, on these days, get a `pick_up` before them and a ride `home` after."""

    shifts: Many[Id]
    days: Terms | None = None
    directions: Many[Direction] = DIRECTIONS


class Trip(Assignment):
    """A row of a schedule, or a pin: a shift, with the vehicle's number each way on one's line.

    No number means no seat. `line` is for the reader, and is ignored on reading.
    """

    ward: Id
    line: Id | None = None
    pick_up: Number | None = None
    home: Number | None = None


class HospitalData(Data):
    """A unit of roster cost counts as `quality_weight` of fare. `local_towns` need no transport."""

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
