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
    """A wish to work some shifts, or not to.

    Attributes:
        days: The days that it is about.
        shifts: The shifts that it is about.
        wish: "willingly" or "unwillingly".
    """

    days: Terms
    shifts: Terms
    wish: Literal["willingly", "unwillingly"]


class Colleague(Person):
    """A member of a surgical department. It takes the keys of a `Person` too.

    Attributes:
        position: Their post in a team. It is also one of their tags.
        weight: How much their wishes count; by default 100, 80, 60 or 40, by position.
        likes: The ids of those with whom they like to work.
        dislikes: The ids of those with whom they do not.
        wishes: The shifts that they would, or would not, like to work.
        skills: The kinds of treatment that a doctor can lead; by default all.
        avoids: The kinds of treatment that a doctor would rather not lead.
    """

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
        """How much this person's wishes count: `weight`, or the default for their position."""
        return _WEIGHTS[self.position] if self.weight is None else self.weight

    def feeling(self, other: Colleague) -> int:
        """This person's `standing` if they like `other`, minus that if they dislike them, or 0."""
        return self.standing * ((other.id in self.likes) - (other.id in self.dislikes))


class Treatment(Data):
    """An operation or other job that one team carries out within one shift.

    Attributes:
        id: Its name in rules and schedules.
        day: The day of its shift.
        shift: The id of its shift.
        minutes: How long it takes.
        kind: Its kind, such as "vascular", which doctors' `skills` and `avoids` refer to.
        needs_senior: Whether only a team with a senior doctor can do it.
        required: Whether it must be placed. Otherwise leaving it out has a cost.
        done: Whether it is over. A repair sets this.
        urgency: From 0 to 20. The costs of being late or left out are multiplied by 1 + urgency.
        weight: A factor on all its costs.
        insurance: A second factor on all its costs, for the patient's class of insurance.
        earliest: The time before which it cannot start.
        due: The time by which it should end.
        preferred: The time at which the patient would like it to start.
        likes: The ids of the doctors whom the patient would like to lead it.
        dislikes: The ids of the doctors whom the patient would not.
    """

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
    """The costs of a treatment, each multiplied by its `weight` and `insurance`.

    Attributes:
        unplaced: For leaving it out. This is also multiplied by 1 + its urgency.
        late_minute: For each minute that it ends after `due`; also multiplied by 1 + its urgency.
        wish: For each unmet wish of the patient or the leading doctor.
        minute_off_preferred: For each minute between its start and `preferred`.
    """

    unplaced: Weight = 1000
    late_minute: Weight = 1
    wish: Weight = 30
    minute_off_preferred: Weight = 0.2


class Posting(Data):
    """A row of a department's schedule, or a pin: either a person's shift or a treatment.

    Attributes:
        person: The id of the person who works the shift.
        treatment: The id of the treatment.
        day: The day of the shift.
        shift: The shift's id.
        team: The team's number, from 1. None for a person in no team, or an unplaced treatment.
        start: When the treatment starts.
        end: When it ends. This is for the reader, and is ignored on reading.
        room: The treatment's room.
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
    """What a teams file holds. It takes the keys of a `Ward` too.

    It needs a `start` and shifts with clock times, and has no `tasks` or `double_shifts`.

    Attributes:
        staff: The people, each with a position.
        teams: The most teams on one shift.
        rooms: The rooms' names. Without any, rooms are not planned.
        step_minutes: Treatments start at multiples of this from the start of their shift.
        max_work_minutes: How long a team may work without a break; by default without limit.
        break_minutes: The shortest pause that counts as a break.
        costs: What it costs to leave a treatment out, to be late, or to go against a wish.
        treatments: The treatments to place.
        pins: Rows that every schedule must have.
    """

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
