"""The surgery day: which requests to operate on, where, when, and with whom."""

from wardplan.models.surgery.data import Operation
from wardplan.models.surgery.problem import Surgery, Theatres
from wardplan.models.surgery.rules.catalogue import (
    AtOnce,
    LastInRoom,
    OperatingTimes,
    SurgeonMinutes,
)

__all__ = [
    "AtOnce",
    "LastInRoom",
    "OperatingTimes",
    "Operation",
    "SurgeonMinutes",
    "Surgery",
    "Theatres",
]
