"""What can happen to a hospital's plan: a roster's events, each in one ward."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from wardplan.models import BEGUN, Disturbance, Events, Id, In, Timeline, collect, refuse
from wardplan.models.roster import Absence, CoverChange, NewPerson, Roster
from wardplan.models.transport.data import Trip
from wardplan.models.transport.parts import Seat
from wardplan.models.transport.vocabulary import TransportVocabulary


class WardAbsence(Absence):
    ward: Id


class WardCoverChange(CoverChange):
    ward: Id


class WardNewPerson(NewPerson):
    ward: Id


class HospitalEvents(Events):
    events: tuple[
        Annotated[WardAbsence | WardCoverChange | WardNewPerson, Field(discriminator="event")], ...
    ] = ()


def disturb(
    hospital: TransportVocabulary, rows: Sequence[Trip], happened: HospitalEvents
) -> Disturbance:
    refuse(collect(lambda event: hospital.ward(event.ward), happened.events, "events"))
    rosters = {}
    for ward in hospital.data.wards:
        # Other wards' events leave a gap, so that a fault names the right one.
        own = [event if event.ward == ward.id else None for event in happened.events]
        theirs = [row for row in rows if row.ward == ward.id]
        events = happened.model_copy(update={"events": own})
        rosters[ward.id] = Roster(ward.roster).disturb(theirs, events).problem
    wards = [x.model_copy(update={"roster": rosters[x.id].data}) for x in hospital.data.wards]
    changed = hospital.with_data(wards=wards)
    previous = changed.assignment(rows)[0]
    for name, roster in rosters.items():
        duty = changed.ward(name).duty.variables
        held = (e.constraint for e in roster.model.entries if e.role == "past")
        begun = ((duty[x.var.index], x.allowed) for x in held if isinstance(x, In))
        changed.hold(BEGUN, (v.is_in(x).at(**v.where, says="lies before now") for v, x in begun))
    timeline = Timeline(changed.calendar, changed.wards[0].data.timezone)
    now = changed.wards[0].minute_now(happened)
    past = (seat.var for seat in changed.seats if _is_over(changed, seat, timeline, now))
    changed.hold(BEGUN, (var.is_in([var.value(previous)]).at(**var.where) for var in past))
    known = {(ward.id, person.id) for ward in hospital.wards for person in ward.people}
    new = (v for v in changed.model.decisions if (v.where["ward"], v.where["person"]) not in known)
    return Disturbance(changed, previous, frozenset(new))


def _is_over(hospital: TransportVocabulary, seat: Seat, timeline: Timeline, now: int) -> bool:
    """Whether the seat's day has ended, and its shift too: a night runs into the next day."""
    duties, run = hospital.ward(seat.ward).duties, seat.run
    midnight, next_midnight = timeline.day_span(run.day)
    _, end = duties.times(run.day)[duties.shifts.position[run.shift]]
    return max(next_midnight, midnight + end) <= now
