"""One appointment in the model."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from wardplan import Condition
from wardplan.models import Slotted, as_condition
from wardplan.models.appointments.parts import Appointment, Patient


@dataclass(frozen=True, eq=False)
class Visit(Slotted):
    patient: Patient
    data: Appointment

    @property
    def id(self) -> str:
        return self.data.id

    @property
    def type(self) -> str:
        return self.data.type


class CancelledVisit(Visit):
    """What a rule gets that names a cancelled appointment: it is never booked."""

    @cached_property
    def booked(self) -> Condition:
        return as_condition(False)

    def unless_refused(self, ranges: Iterable[range]) -> Condition:
        return as_condition(True)
