"""Several wards' rosters, and the vehicles that their nurses share."""

from wardplan.models.transport.data import Line, Run, Trip, VehicleType
from wardplan.models.transport.problem import Hospital, Transport
from wardplan.models.transport.rules.catalogue import MostVehicles, SeatGuarantee

__all__ = [
    "Hospital",
    "Line",
    "MostVehicles",
    "Run",
    "SeatGuarantee",
    "Transport",
    "Trip",
    "VehicleType",
]
