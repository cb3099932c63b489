"""The rules that wards need. Each is an item of a file's `rules`, and a Python class."""

from typing import Annotated

from pydantic import Field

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

CatalogueRule = Annotated[
    Cover
    | SkillMix
    | Together
    | Apart
    | Workload
    | WorkedHours
    | ContractHours
    | Weekends
    | WholeWeekends
    | Rest
    | Succession
    | ForbiddenPattern
    | Run
    | Spread
    | Leave
    | Unavailable
    | Request
    | Preference
    | FairShare
    | UniformLoad,
    Field(discriminator="rule"),
]
