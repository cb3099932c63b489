"""Surgical admissions: days, beds, theatres and nurses, as in the IHTC 2024 competition."""

from wardplan.models.admissions.catalogue import DailyAdmissions, MostRooms
from wardplan.models.admissions.data import Hospital, Placement
from wardplan.models.admissions.problem import Admissions

__all__ = ["Admissions", "DailyAdmissions", "Hospital", "MostRooms", "Placement"]
