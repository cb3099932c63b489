"""A clinic as data: what an appointments file holds."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from wardplan.models import Data, Date, Many, Minutes, Now, Zone
from wardplan.models.appointments.catalogue import CatalogueRule
from wardplan.models.appointments.parts import Booking, DiagnosticUnit, Patient, Workplace


class Clinic(Data):
    """Without a `start`, times are minutes from 0. Only the objective `refusals` may refuse.

    Appointments start every `step_minutes` from midnight, and not before `now` unless pinned.
    """

    name: str = "Clinic"
    start: Date | None = None
    days: Annotated[int, Field(ge=1, le=3660)]
    timezone: Zone | None = None
    holidays: Many[Date] = ()
    step_minutes: Minutes = 15
    now: Now | None = None
    objective: Literal["refusals", "completion", "makespan"] = "refusals"
    workplaces: Annotated[tuple[Workplace, ...], Field(min_length=1)]
    units: tuple[DiagnosticUnit, ...] = ()
    patients: tuple[Patient, ...] = ()
    rules: tuple[CatalogueRule, ...] = ()
    pins: tuple[Booking, ...] = ()
