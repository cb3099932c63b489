"""What can happen in a department: an urgent treatment, a cancellation, or any roster event."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Literal, cast

from pydantic import Field

from wardplan.models import (
    BEGUN,
    NEVER,
    Clause,
    Data,
    DayLabel,
    Disturbance,
    Events,
    Id,
    Values,
    collect,
    id_taken,
    note,
    refuse,
    too_late_to_cancel,
)
from wardplan.models.roster import Absence, CoverChange
from wardplan.models.teams.crews import Team, Turn
from wardplan.models.teams.data import Posting, Treatment
from wardplan.models.teams.doubts import treatment_doubts
from wardplan.models.teams.vocabulary import TeamsVocabulary


class Urgent(Treatment):
    """It must be placed, by default in the shift that is running now."""

    event: Literal["urgent"] = "urgent"
    day: DayLabel | None = None  # type: ignore[assignment]
    shift: Id | None = None  # type: ignore[assignment]
    required: bool = True
    urgency: Annotated[int, Field(ge=0, le=20)] = 5


class Cancellation(Data):
    event: Literal["cancellation"] = "cancellation"
    treatment: Id


Event = Urgent | Cancellation | Absence | CoverChange


class TeamEvents(Events):
    events: tuple[Annotated[Event, Field(discriminator="event")], ...] = ()


def disturb(
    department: TeamsVocabulary, schedule: Sequence[Posting], events: TeamEvents
) -> Disturbance:
    now = department.minute_now(events)
    treatments = {treatment.id: treatment for treatment in department.data.treatments}
    placed = {
        row.treatment: department.minute(row.start)
        for row in schedule
        if row.treatment and row.team
    }

    def apply(event: Event) -> None:
        if isinstance(event, Cancellation):
            if placed.get(department.job(event.treatment).id, NEVER) < now:
                raise too_late_to_cancel()
            treatments.pop(event.treatment, None)
        elif isinstance(event, Urgent):
            if event.id in department.jobs or event.id in treatments:
                raise id_taken(event.id)
            treatments[event.id] = _treatment(department, event, now)
            for fault in treatment_doubts(department, treatments[event.id]):
                note(fault)

    refuse(collect(apply, events.events, "events"))
    for name, item in treatments.items():
        if placed.get(name, NEVER) + item.minutes <= now:
            treatments[name] = item.model_copy(update={"done": True})
    rows = [row for row in schedule if row.person or row.treatment in treatments]
    pins = [pin for pin in department.data.pins if pin.person or pin.treatment in treatments]
    change = department.after_staff_events(
        rows, events, treatments=list(treatments.values()), pins=pins
    )
    changed = cast("TeamsVocabulary", change.problem)
    changed.hold(BEGUN, _begun(changed, change.previous, now))
    kept = (
        job.booked.at(treatment=job, says="is put off")
        for job in changed.jobs.values()
        if job.id in placed
    )
    changed.hold("Treatments put off", kept, firmly=False)
    new = [job for job in changed.jobs.values() if job.id not in department.jobs]
    return replace(
        change, fresh=frozenset(v for job in new for v in (job.var, job.room) if v is not None)
    )


def _treatment(department: TeamsVocabulary, event: Urgent, now: int) -> Treatment:
    turn = next(
        (turn for turn in department.turns if now + event.minutes <= turn.span[1]),
        department.turns[-1],
    )
    turn = department.turn(str(event.day or turn.day.id), event.shift or turn.shift)
    fields = {key: getattr(event, key) for key in Treatment.model_fields}
    soonest = department.timeline.label(now + event.minutes)
    return Treatment(
        **{**fields, "day": turn.day, "shift": turn.shift.id, "due": event.due or soonest}
    )


def _begun(department: TeamsVocabulary, previous: Values, now: int) -> Iterator[Clause]:
    """A treatment that has begun stays, and no other starts before now. The teams of a shift that
    is over stay too; in one that is running, a team at work keeps those who are there."""
    for turn in (turn for turn in department.turns if turn.span[0] < now):
        fixed = [var for team in turn.teams for var in team.members.values() if turn.span[1] <= now]
        for job in turn.jobs:
            if job.booked.value(previous) and job.start.value(previous) < now:
                fixed += [var for var in (job.var, job.room) if var is not None]
                if not job.data.done and (option := job.option(job.var.value(previous))):
                    yield from _stay_with_it(department, turn, option.place, previous)
            else:
                yield job.within([(now, NEVER)]).at(treatment=job, says="would start before now")
        yield from (
            var.is_in([var.value(previous)]).at(**var.where, says="lies before now")
            for var in fixed
        )


def _stay_with_it(
    department: TeamsVocabulary, turn: Turn, team: Team, previous: Values
) -> Iterator[Clause]:
    for var in team.members.values():
        if number := var.value(previous):
            there = department.works(department.show(var, number), turn.day, turn.shift)
            yield there.implies(var.is_in([number])).at(**var.where, says="is in a treatment")
