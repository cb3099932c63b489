"""The surgery day: which requests to operate on, where, when, and with whom."""

from wardplan.models.surgery.catalogue import AtOnce, LastInRoom, OperatingTimes, SurgeonMinutes
from wardplan.models.surgery.data import Operation, Theatres
from wardplan.models.surgery.problem import Surgery

__all__ = [
    "AtOnce",
    "LastInRoom",
    "OperatingTimes",
    "Operation",
    "SurgeonMinutes",
    "Surgery",
    "Theatres",
]
