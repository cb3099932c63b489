"""A surgical department as data: a ward whose staff form teams, and their treatments."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wardplan.models import (
    Amount,
    Data,
    DayLabel,
    Id,
    InMinutes,
    Many,
    Minutes,
    Moment,
    Name,
    Terms,
    Weight,
)
from wardplan.models.roster import Assignment, Person, Ward

POSITIONS = "senior", "assistant", "anaesthetist", "nurse"
# The weights of Table 6 of Krempels and Panchenko.
_WEIGHTS = dict(zip(POSITIONS, (100, 80, 60, 40), strict=True))
Kind = Annotated[Id, Name("kind of treatment")]


class ShiftWish(Data):
    days: Terms
    shifts: Terms
    wish: Literal["willingly", "unwillingly"]


class Colleague(Person):
    """`likes` and `dislikes` are co-workers; `skills` and `avoids` are kinds of treatment."""

    position: Literal["senior", "assistant", "anaesthetist", "nurse"]
    weight: Amount | None = None
    likes: Many[Id] = ()
    dislikes: Many[Id] = ()
    wishes: Many[ShiftWish] = ()
    skills: Many[Kind] | None = None
    avoids: Many[Kind] = ()

    @model_validator(mode="after")
    def _tagged_by_position(self) -> Self:
        if self.position not in self.tags:
            # The object is frozen to its users, but is still being made here.
            vars(self)["tags"] = (*self.tags, self.position)
        return self

    @property
    def standing(self) -> int:
        return _WEIGHTS[self.position] if self.weight is None else self.weight

    def feeling(self, other: Colleague) -> int:
        return self.standing * ((other.id in self.likes) - (other.id in self.dislikes))


class Treatment(Data):
    """A task for a team in one shift. `likes` and `dislikes` are the patient's, of doctors."""

    id: Id
    day: DayLabel
    shift: Id
    minutes: Annotated[Minutes, InMinutes(hours_up_to=6)]
    kind: Annotated[str, Name("kind of treatment")] = ""
    needs_senior: bool = False
    required: bool = False
    done: bool = False
    urgency: Annotated[int, Field(ge=0, le=20)] = 0
    weight: Annotated[float, Field(gt=0, le=1000)] = 1
    insurance: Annotated[float, Field(gt=0, le=1000)] = 1
    earliest: Moment | None = None
    due: Moment | None = None
    preferred: Moment | None = None
    likes: Many[Id] = ()
    dislikes: Many[Id] = ()


class TreatmentCosts(Data):
    """Each is multiplied by the treatment's weight; the first two also by 1 + its urgency."""

    unplaced: Weight = 1000
    late_minute: Weight = 1
    wish: Weight = 30
    minute_off_preferred: Weight = 0.2


class Posting(Data):
    """A row of a schedule: a `person` on a shift, or a `treatment` in one.

    A treatment with no `team` could not be placed. `end` is ignored on reading.
    """

    person: Id | None = None
    treatment: Id | None = None
    day: DayLabel
    shift: Id
    team: Annotated[int, Field(ge=1)] | None = None
    start: Moment | None = None
    end: Moment | None = None
    room: Id | None = None

    @model_validator(mode="after")
    def _one_or_the_other(self) -> Self:
        if (self.person is None) == (self.treatment is None):
            raise ValueError("Give either `person` or `treatment`")
        if self.treatment and (self.team is None) != (self.start is None):
            raise ValueError("Give both `team` and `start`, or neither")
        return self


def _as_posting(pin: Any) -> Any:
    """A roster's pin is a posting to a shift, with no team."""
    fields = vars(pin) if isinstance(pin, Assignment) else pin
    return {k: x for k, x in fields.items() if x is not None} if isinstance(fields, dict) else pin


class Department(Ward):
    """A team works at most `max_work_minutes` before a break of `break_minutes`."""

    name: str = "Department"
    staff: Annotated[tuple[Colleague, ...], Field(min_length=1)]
    teams: Annotated[int, Field(ge=1, le=200)]
    rooms: Many[Annotated[Id, Name("room")]] = ()
    step_minutes: Annotated[int, Field(ge=1, le=240)] = 15
    max_work_minutes: Annotated[Minutes, InMinutes(hours_up_to=12)] | None = None
    break_minutes: Annotated[Minutes, InMinutes(hours_up_to=2)] = 30
    costs: TreatmentCosts = Field(default_factory=TreatmentCosts)
    treatments: tuple[Treatment, ...] = ()
    pins: tuple[Annotated[Posting, BeforeValidator(_as_posting)], ...] = ()  # type: ignore[assignment]

    @model_validator(mode="after")
    def _on_the_grid(self) -> Self:
        if (self.max_work_minutes or 0) % self.step_minutes:
            raise ValueError("Make `max_work_minutes` a multiple of `step_minutes`")
        return self
