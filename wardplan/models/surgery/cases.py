"""A request, and a room's day, in the model."""

from __future__ import annotations

from dataclasses import dataclass

from wardplan import Var
from wardplan.models import Day, Slotted, Span
from wardplan.models.surgery.data import OperatingRoom, Request, SurgeryType

NOBODY = 0
ROLES = "scrub", "circulating", "anaesthetist"


@dataclass(frozen=True, eq=False)
class Case(Slotted):
    """`surgeon` counts the theatres' surgeons from 1, and is None if they are not planned."""

    request: Request
    type: SurgeryType
    surgeon: Var | None

    @property
    def id(self) -> str:
        return self.request.id

    @property
    def ward(self) -> str | None:
        return self.request.ward


@dataclass(frozen=True, eq=False)
class Session:
    """A room on a day when it is open, with a variable for each role that is planned.

    What starts within `span` belongs to it: the day, and the next morning if it runs that long.
    """

    room: OperatingRoom
    day: Day
    hours: list[Span]
    span: Span
    staff: dict[str, Var]
