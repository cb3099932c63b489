"""Nurse rostering: the ward's data, the `Roster` problem, and the rule catalogue."""

from wardplan.models.roster.data import (
    Assignment,
    DoubleShift,
    Person,
    PreferencePoints,
    Shift,
    Task,
)
from wardplan.models.roster.events import Absence, CoverChange, NewPerson
from wardplan.models.roster.presets import ward_data
from wardplan.models.roster.problem import Roster, Ward
from wardplan.models.roster.rules.contracts import ContractHours, Leave
from wardplan.models.roster.rules.cover import Apart, Cover, SkillMix, Together
from wardplan.models.roster.rules.fairness import FairShare, UniformLoad
from wardplan.models.roster.rules.sequences import (
    ForbiddenPattern,
    Rest,
    Run,
    Spread,
    Succession,
    WholeWeekends,
)
from wardplan.models.roster.rules.wishes import Preference, Request, Unavailable
from wardplan.models.roster.rules.workload import Weekends, WorkedHours, Workload

__all__ = [
    "Absence",
    "Apart",
    "Assignment",
    "ContractHours",
    "Cover",
    "CoverChange",
    "DoubleShift",
    "FairShare",
    "ForbiddenPattern",
    "Leave",
    "NewPerson",
    "Person",
    "Preference",
    "PreferencePoints",
    "Request",
    "Rest",
    "Roster",
    "Run",
    "Shift",
    "SkillMix",
    "Spread",
    "Succession",
    "Task",
    "Together",
    "Unavailable",
    "UniformLoad",
    "Ward",
    "Weekends",
    "WholeWeekends",
    "WorkedHours",
    "Workload",
    "ward_data",
]
