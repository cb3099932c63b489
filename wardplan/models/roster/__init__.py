"""Nurse rostering: the ward's data, the `Roster` problem, and the rule catalogue."""

from wardplan.models.roster.catalogue.contracts import ContractHours, Leave
from wardplan.models.roster.catalogue.cover import Apart, Cover, SkillMix, Together
from wardplan.models.roster.catalogue.fairness import FairShare, UniformLoad
from wardplan.models.roster.catalogue.sequences import (
    ForbiddenPattern,
    Rest,
    Run,
    Spread,
    Succession,
    WholeWeekends,
)
from wardplan.models.roster.catalogue.wishes import Preference, Request, Unavailable
from wardplan.models.roster.catalogue.workload import Weekends, WorkedHours, Workload
from wardplan.models.roster.events import Absence, CoverChange, NewPerson, disturb, latest_now
from wardplan.models.roster.history import history_from
from wardplan.models.roster.parts import (
    Assignment,
    DoubleShift,
    Person,
    PreferencePoints,
    Shift,
    Task,
)
from wardplan.models.roster.presets import ward_data
from wardplan.models.roster.roster import Roster
from wardplan.models.roster.ward import Ward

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
    "disturb",
    "history_from",
    "latest_now",
    "ward_data",
]
