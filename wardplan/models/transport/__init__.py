"""Several wards' rosters, and the vehicles that their nurses share."""

from wardplan.models.transport.catalogue import MostVehicles, SeatGuarantee
from wardplan.models.transport.data import Hospital, Line, Run, Trip, VehicleType
from wardplan.models.transport.problem import Transport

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
