"""What can happen to a surgery day. An operation that has started never moves."""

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
    InMinutes,
    Loss,
    Minutes,
    collect,
    id_taken,
    note,
    now_in_minutes,
    really_begun,
    refuse,
    too_late_to_cancel,
    unknown,
)
from wardplan.models.surgery.data import Operation, Request
from wardplan.models.surgery.doubts import without_surgeon
from wardplan.models.surgery.faults import check_request
from wardplan.models.surgery.vocabulary import ROLES, SurgeryVocabulary


class Emergency(Request):
    """A new request that must start `within_minutes` from now, by default in any suitable room."""

    event: Literal["emergency"] = "emergency"
    within_minutes: Annotated[Minutes, InMinutes(hours_up_to=8)] = 120


class Overrun(Data):
    """The operation for `request` takes `extra_minutes` longer than planned."""

    event: Literal["overrun"] = "overrun"
    request: Id
    extra_minutes: Annotated[Minutes, InMinutes(hours_up_to=3)]


class Cancellation(Data):
    """The operation for `request`, which has not begun, is called off."""

    event: Literal["cancellation"] = "cancellation"
    request: Id


class StaffLost(Loss):
    """A surgeon, nurse or anaesthetist, `person`, is away for a period."""

    event: Literal["staff_lost"] = "staff_lost"
    person: Id


class RoomLost(Loss):
    """The `room` cannot be used for a period."""

    event: Literal["room_lost"] = "room_lost"
    room: Id


Event = Emergency | Overrun | Cancellation | StaffLost | RoomLost
_LISTS = "requests", "rooms", "surgeons", "nurses", "anaesthetists"


class SurgeryEvents(Events):
    """An events file for a surgery day."""

    events: tuple[Annotated[Event, Field(discriminator="event")], ...] = ()


def disturb(
    theatres: SurgeryVocabulary, schedule: Sequence[Operation], events: SurgeryEvents
) -> Disturbance:
    """The problem after the `events`, with `schedule` as the one to keep close to.

    Requests that were not planned are deferred, since their patients have not been called in.
    """
    now = max(theatres.now, now_in_minutes(events, theatres.timeline))
    if not now and events.now is None and any(isinstance(x, Emergency) for x in events.events):
        raise InputError(Fault("it is not known when the emergency is", "Give `now`."))
    editor = _Editor(theatres, schedule, now)
    refuse(collect(editor.apply, events.events, "events"))
    planned = {
        name: row
        for name, row in editor.planned.items()
        if not editor.lists["requests"][name].deferred
    }
    pins = {pin.request: pin for pin in theatres.data.pins if pin.request in planned}
    pins |= {name: editor.as_pin(planned[name]) for name in sorted(editor.begun())}
    lists = {key: list(items.values()) for key, items in editor.lists.items()}
    changed = theatres.with_data(
        now=theatres.timeline.label(editor.now), pins=list(pins.values()), **lists
    )
    previous = changed.assignment(list(planned.values()))[0]
    kept = (changed.case(name).booked.at(request=name, says="is put off") for name in planned)
    changed.hold("Operations put off", kept, firmly=False)
    new = [case for case in changed.cases() if case.id not in planned and case.options]
    variables = [var for case in new for var in (case.var, case.surgeon) if var is not None]
    return Disturbance(changed, previous, frozenset(variables))


class _Editor:
    def __init__(
        self, theatres: SurgeryVocabulary, schedule: Sequence[Operation], now: int
    ) -> None:
        self.theatres, self.now = theatres, now
        self.planned = {row.request: row for row in schedule}
        self.lists: dict[str, dict[str, Any]] = {
            k: {x.id: x for x in getattr(theatres.data, k)} for k in _LISTS
        }
        for request in theatres.data.requests:
            if request.id not in self.planned and not request.required:
                self._edit("requests", request.id, deferred=True)

    def _edit(self, key: str, name: str, **changes: Any) -> None:
        self.lists[key][name] = self.lists[key][name].model_copy(update=changes)

    def minutes(self, name: str) -> int:
        request = self.lists["requests"][name]
        return int(request.minutes or self.theatres.types.one(request.type).minutes)

    def as_pin(self, row: Operation) -> Operation:
        """A running operation keeps those of its room's staff who are there. A finished one does
        not hold them, since the room has one post for the day and someone else may take it."""
        end = self.theatres.minute(row.start) + self.minutes(row.request)

        def stays(name: str | None) -> bool:
            people = (x[name] for key, x in self.lists.items() if key in _LISTS[3:] and name in x)
            away = [self.theatres.timeline.period(p) for person in people for p in person.absent]
            return self.now < end and not any(self.now < b for _, b in away)

        return row.model_copy(update={x: None for x in ROLES if not stays(getattr(row, x))})

    def begun(self) -> set[str]:
        planned, single = [], {x.id for x in self.theatres.data.equipment if x.units == 1}
        for name, row in self.planned.items():
            if not self.lists["requests"][name].deferred:
                start = self.theatres.minute(row.start)
                end = start + self.minutes(name)
                needs = [("room", row.room), ("surgeon", row.surgeon or name)]
                equipment = self.theatres.case(name).type.equipment
                needs += [("equipment", item) for item in equipment if item in single]
                planned.append((name, (start, end), needs))
        turnover = self.theatres.data.turnover_minutes
        rooms = [(name, (a, b + turnover), needs[:1]) for name, (a, b), needs in planned]
        return really_begun(self.now, planned) & really_begun(self.now, rooms)

    def apply(self, event: Event) -> None:
        timeline = self.theatres.timeline
        if isinstance(event, Emergency):
            self._admit(event)
        elif isinstance(event, RoomLost):
            room = self.lists["rooms"][self.theatres.rooms.one(event.room, "room").id]
            self._edit("rooms", room.id, closed=(*room.closed, event.period(timeline, self.now)))
        elif isinstance(event, StaffLost):
            if not (keys := [key for key in _LISTS[2:] if event.person in self.lists[key]]):
                raise unknown(
                    "person", event.person, (n for k in _LISTS[2:] for n in self.lists[k]), "person"
                )
            for key in keys:
                absent = self.lists[key][event.person].absent
                self._edit(key, event.person, absent=(*absent, event.period(timeline, self.now)))
        elif event.request not in self.planned:
            raise unknown("planned operation", event.request, self.planned, "request")
        elif isinstance(event, Overrun):
            minutes = self.minutes(event.request) + event.extra_minutes
            self._edit("requests", event.request, minutes=minutes)
        elif event.request in self.begun():
            raise too_late_to_cancel()
        else:
            times = self.lists["requests"][event.request].cancellations + 1
            self._edit("requests", event.request, deferred=True, cancellations=times)

    def _admit(self, event: Emergency) -> None:
        theatres = self.theatres
        if event.id in self.lists["requests"]:
            raise id_taken(event.id)
        check_request(theatres, event)
        for fault in without_surgeon(theatres, event):
            note(fault)
        latest = theatres.timeline.label(self.now + event.within_minutes)
        fields = {key: getattr(event, key) for key in Request.model_fields}
        fields |= {
            "required": True,
            "latest": event.latest or latest,
            "rooms": event.rooms or list(theatres.rooms.by_id),
        }
        self.lists["requests"][event.id] = Request(**fields)
