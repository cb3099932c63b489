"""Patient appointments: the clinic's data, the `Appointments` problem, its rules and events."""

from wardplan.models.appointments.data import (
    Appointment,
    Booking,
    DiagnosticUnit,
    Offer,
    Patient,
    Workplace,
)
from wardplan.models.appointments.metrics import completion_bound, theil_index
from wardplan.models.appointments.problem import Appointments, Clinic
from wardplan.models.appointments.rules.catalogue import (
    Capacity,
    DailyCap,
    OneAtATime,
    Order,
    SameDay,
    Times,
    Waiting,
)

__all__ = [
    "Appointment",
    "Appointments",
    "Booking",
    "Capacity",
    "Clinic",
    "DailyCap",
    "DiagnosticUnit",
    "Offer",
    "OneAtATime",
    "Order",
    "Patient",
    "SameDay",
    "Times",
    "Waiting",
    "Workplace",
    "completion_bound",
    "theil_index",
]
