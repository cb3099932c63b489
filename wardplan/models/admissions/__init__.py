"""Surgical admissions: days, beds, theatres and nurses, as in the IHTC 2024 competition."""

from wardplan.models.admissions.data import Placement
from wardplan.models.admissions.problem import Admissions, Hospital
from wardplan.models.admissions.rules.catalogue import DailyAdmissions, MostRooms

__all__ = ["Admissions", "DailyAdmissions", "Hospital", "MostRooms", "Placement"]
