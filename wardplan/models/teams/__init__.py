"""Surgical teams: staff to shifts, shifts to teams, treatments to teams, and rooms."""

from wardplan.models.teams.crews import team_utility
from wardplan.models.teams.data import Colleague, Department, Posting, Treatment
from wardplan.models.teams.problem import Teams

__all__ = ["Colleague", "Department", "Posting", "Teams", "Treatment", "team_utility"]
