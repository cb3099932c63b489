"""What can disturb admissions: a stay runs over, a room closes, an urgent patient comes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import Field

from wardplan import InputError
from wardplan.models import (
    Data,
    Disturbance,
    Events,
    Fault,
    Id,
    Terms,
    Timeline,
    collect,
    id_taken,
    note,
    now_in_minutes,
    refuse,
    unknown,
)
from wardplan.models.admissions.data import Days, Patient, Placement
from wardplan.models.admissions.doubts import newcomer_doubts
from wardplan.models.admissions.vocabulary import HospitalVocabulary

_DAY = 1440


class Overrun(Data):
    """A patient or an occupant stays so many `days` more."""

    event: Literal["overrun"] = "overrun"
    patient: Id
    days: Days = 1


class RoomClosed(Data):
    """By default from now on."""

    event: Literal["room_closed"] = "room_closed"
    room: Id
    days: Terms | None = None


class Urgent(Patient):
    """By default released now, and due on the first day that they can come."""

    event: Literal["urgent"] = "urgent"


class AdmissionEvents(Events):
    events: tuple[Annotated[Overrun | RoomClosed | Urgent, Field(discriminator="event")], ...] = ()


def disturb(
    hospital: HospitalVocabulary, rows: Sequence[Placement], happened: AdmissionEvents
) -> Disturbance:
    calendar, data = hospital.calendar, hospital.data
    minute = now_in_minutes(happened, Timeline(calendar, None), minutes_in_a_number=_DAY)
    now = max(hospital.now, minute // _DAY)
    if now >= len(hospital.days):
        raise InputError(Fault("it is after the period", "Give a day inside it.", ("now",)))
    people: dict[str, Any] = {x.id: x for x in (*data.occupants, *data.patients)}
    rooms = dict(hospital.rooms.by_id)
    came = {x.id: 0 for x in data.occupants}
    came |= {x.patient: calendar.day(x.day).index for x in rows if x.patient and x.day is not None}

    def apply(event: Overrun | RoomClosed | Urgent) -> None:
        if isinstance(event, Overrun):
            if (person := people.get(event.patient)) is None:
                raise unknown("patient", event.patient, people, "patient")
            if (first := came.get(person.id)) is not None and first + person.stay_days < now:
                left = calendar.at(first + person.stay_days)
                raise InputError(Fault(f"{person.id} left on {left}", "Check `now`.", ("patient",)))
            if first is None:
                problem = f"{person.id} is not admitted in this schedule"
                note(Fault(problem, "Check the name.", ("patient",)))
            people[person.id] = person.model_copy(
                update={"stay_days": person.stay_days + event.days}
            )
        elif isinstance(event, RoomClosed):
            room = rooms[hospital.rooms.one(event.room, "room").id]
            lost = [str(day.id) for day in calendar.select(event.days) if day.index >= now]
            if not lost:
                problem = "none of these days is still to come, so the room stays open"
                note(Fault(problem, "Check them, and `now`.", ("days",)))
            shut = (*(str(day.id) for day in calendar.select(room.closed)), *lost)
            rooms[room.id] = room.model_copy(update={"closed": shut})
        elif event.id in people:
            raise id_taken(event.id)
        else:
            release = hospital.days[now].id if event.release is None else event.release
            fields = {key: value for key, value in vars(event).items() if key != "event"}
            soonest = hospital.days[max(now, calendar.day(str(release), "release").index)]
            due = soonest.id if event.due is None else event.due
            people[event.id] = Patient(**{**fields, "release": release, "due": due})
            hospital.check_person(people[event.id])
            for fault in newcomer_doubts(hospital, people[event.id]):
                note(fault)

    refuse(collect(apply, happened.events, "events"))
    past = [x for x in rows if x.day is not None and calendar.day(str(x.day)).index < now]
    changed = hospital.with_data(
        now=hospital.days[now].id if now else None,
        rooms=list(rooms.values()),
        occupants=[x for x in people.values() if not isinstance(x, Patient)],
        patients=[x for x in people.values() if isinstance(x, Patient)],
        pins=list(dict.fromkeys([*data.pins, *past])),
    )
    new = (x for x in changed.admissions() if x.id not in hospital.patients.by_id)
    fresh = frozenset(var for x in new for var in (x.day, x.room, x.theatre))
    return Disturbance(changed, changed.assignment(rows)[0], fresh)
