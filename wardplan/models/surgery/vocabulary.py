"""The variables of a surgery day, and the words in which rules speak of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from wardplan import Condition, Interval, Model, Var, any_of
from wardplan.models import (
    NEVER,
    Calendar,
    Day,
    Directory,
    Option,
    Problem,
    Selection,
    Slotted,
    Span,
    Timeline,
    show_value,
    slot_variable,
    unknown,
)
from wardplan.models.surgery.data import (
    OperatingRoom,
    Operation,
    Request,
    SurgeryType,
    TheatresData,
)

NOBODY = 0
ROLES = "scrub", "circulating", "anaesthetist"
_SERVICES = {"scrub": "nursing", "circulating": "nursing", "anaesthetist": "anaesthesia"}


@dataclass(frozen=True, eq=False)
class Case(Slotted):
    """A request in the model. It also has the condition `booked`, and `start` and `end`.

    Attributes:
        request: Its data.
        type: The data of its type of operation.
        surgeon: The variable for its surgeon: 0 for nobody, else the surgeon's place in the list,
            from 1. It is None if no surgeons are listed, or if the request can use no room.
    """

    request: Request
    type: SurgeryType
    surgeon: Var | None

    @property
    def id(self) -> str:
        """The request's id."""
        return self.request.id

    @property
    def ward(self) -> str | None:
        """The ward that asks for the operation, if the request names one."""
        return self.request.ward


@dataclass(frozen=True, eq=False)
class Session:
    """A room on a day when it is open.

    Attributes:
        room: The room.
        day: The day on which it opens.
        hours: Its opening hours that day, as spans of minutes.
        span: An operation that starts in this span belongs to the session. It is the whole day,
            and part of the next morning if the hours or the overtime pass midnight.
        staff: The variable for each role that is planned: 0 for nobody, else the person's place
            in their list, from 1.
    """

    room: OperatingRoom
    day: Day
    hours: list[Span]
    span: Span
    staff: dict[str, Var]


class SurgeryVocabulary(Problem[Operation]):
    """The variables of a surgery day and the words for them. `Surgery` adds the rules."""

    data: TheatresData

    def _index_data(self) -> None:
        """Make the calendar and the directories, with which the data can then be checked."""
        data = self.data
        self.calendar = Calendar(data.start, data.days, holidays=data.holidays)
        self.days, self.timeline = self.calendar.days, Timeline(self.calendar, data.timezone)
        self.rooms = Directory(data.rooms, "room", "rooms")
        self.types = Directory(data.types, "type", "types")
        self.requests = Directory(data.requests, "request", "requests")
        self.surgeons = Directory(data.surgeons, "surgeon", "surgeons")
        nurses = Directory(data.nurses, "nurse", "nurses")
        anaesthetists = Directory(data.anaesthetists, "anaesthetist", "anaesthetists")
        self.staff: dict[str, Directory[Any]] = dict(
            zip(ROLES, (nurses, nurses, anaesthetists), strict=True)
        )

    def _make_variables(self) -> None:
        """Make the model, with a session for each room's day and a case for each request."""
        data = self.data
        self.now = 0 if data.now is None else self.minute(data.now)
        self.model = Model(data.name, sense="max" if data.objective == "utility" else "min")
        self._held = {(b.ward, b.room, b.day) for b in data.blocks or ()}
        self._suits = {
            room.id: {t.id for t in self.types.select(room.types)} for room in data.rooms
        }
        self.sessions = [session for room in data.rooms for session in self._sessions(room)]
        self._horizon = max([self.timeline.length, *(s.span[1] for s in self.sessions)])
        self._cases = {request.id: self._case(request) for request in data.requests}
        self._in_room: dict[str, list[tuple[Case, Option]]] = {room.id: [] for room in data.rooms}
        for case in self._cases.values():
            for option in case.options:
                self._in_room[option.place.id].append((case, option))
        self.begun: set[Case] = set()

    def _sessions(self, room: OperatingRoom) -> Iterator[Session]:
        windows, until = room.open or self.data.open, 0
        opened = [(d, x) for d in self.days if (x := self.timeline.spans(windows, opening_on=d))]
        next_opens = [*(hours[0][0] for _, hours in opened[1:]), NEVER]
        for (day, hours), limit in zip(opened, next_opens, strict=False):
            dawn, dusk = self.timeline.day_span(day)
            begin, until = max(dawn, until), max(dusk, hours[-1][1] + self.data.overtime_minutes)
            until = min(until, limit)
            staff = {
                role: self._post(role, room=room, day=day)
                for role, people in self.staff.items()
                if people.items
            }
            yield Session(room, day, hours, (begin, until), staff)

    def _post(self, role: str, **where: Any) -> Var:
        most = len(self.staff[role].items)
        return self.model.integer(role, NOBODY, most, owner=_SERVICES[role], **where, role=role)

    def _case(self, request: Request) -> Case:
        kind, data = self.types.one(request.type), self.data
        rooms = (
            [] if request.deferred else [r for r in data.rooms if not self.unsuitable(request, r)]
        )
        places = [(room, request.minutes or kind.minutes) for room in rooms]
        owner, where = request.ward or "theatres", {"request": request}
        span = 0, self._horizon
        var, options = slot_variable(
            self.model, places, span, data.step_minutes, optional=True, owner=owner, where=where
        )
        surgeon = None
        if data.surgeons and options:
            surgeon = self.model.integer(
                "surgeon", NOBODY, len(data.surgeons), owner=owner, request=request
            )
        return Case(var, options, request, kind, surgeon)

    def unsuitable(self, request: Request, room: OperatingRoom) -> str:
        """Why the `request` can never be in that `room`, or "" if it can."""
        if request.type not in self._suits[room.id]:
            return f"{room.id} does not suit {request.type}"
        if not any(self.may_use(request, room, day) for day in self.days):
            return f"{room.id} is not one of its rooms"
        return ""

    def may_use(self, request: Request, room: OperatingRoom, day: Day) -> bool:
        """Whether the `request`'s own rooms or its ward's blocks give it the `room` that `day`."""
        if request.rooms is not None:
            return any(other is room for other in self.rooms.select(request.rooms))
        return (
            self.data.blocks is None
            or request.ward is None
            or (request.ward, room.id, day.id) in self._held
        )

    def before(self, var: Var, day: Day) -> Condition | bool:
        if "request" not in var.where:
            return super().before(var, day)
        return self.case(var.where["request"]).starts_before(self.timeline.day_span(day)[0])

    def facts(self) -> set[int]:
        return {v.index for case in self.begun for v in (case.var, case.surgeon) if v is not None}

    def minute(self, moment: Any) -> int:
        """A `moment` such as "2027-03-01 12:00", as minutes from the start of the first day."""
        return self.timeline.minute(moment)

    def case(self, request: Any) -> Case:
        """The case for one `request`, given as its id or its data."""
        return self._cases[self.requests.one(request, "request").id]

    def cases(self, requests: Selection = None, types: Selection = None) -> list[Case]:
        """The cases to write rules about, in the order of the waiting list.

        Each has `id`, `ward`, `request`, `type`, the condition `booked`, and the expressions
        `start` and `end`, which are 0 if it is not booked.

        Args:
            requests: Ids or tags of requests; by default all.
            types: Keep only these types of operation; by default all.
        """
        chosen = {kind.id for kind in self.types.select(types)}
        return [self._cases[r.id] for r in self.requests.select(requests) if r.type in chosen]

    def candidates(self, session: Session) -> list[tuple[Case, Option]]:
        """Each case that could be in the `session`'s room, with its option for that room."""
        return self._in_room[session.room.id]

    def intervals(self, cases: Iterable[Case], rooms: Selection = None) -> list[Interval]:
        """Intervals for `NoOverlap`, `Cumulative` and `Precedence`.

        A case has one for each room that it could use, present only if it is planned there.

        Args:
            cases: The cases, as `cases` gives them.
            rooms: Keep only the intervals in these rooms; by default all.
        """
        chosen = {room.id for room in self.rooms.select(rooms)}
        return [o.interval for case in cases for o in case.options if o.place.id in chosen]

    def at(self, case: Case, rooms: Selection) -> Condition:
        """The condition that the `case` is planned in one of the `rooms`."""
        return any_of(interval.present for interval in self.intervals([case], rooms))

    def on(self, case: Case, day: Any, rooms: Selection = None) -> Condition:
        """The condition that a case starts on a calendar day.

        Args:
            case: The case, as `case` or `cases` gives it.
            day: A date, or one of `days`.
            rooms: It must also be in one of these rooms; by default any.
        """
        dawn, dusk = self.timeline.day_span(self.calendar.day(day))
        chosen = {room.id for room in self.rooms.select(rooms)}
        return case.among(o.starting(dawn, dusk - 1) for o in case.options if o.place.id in chosen)

    def in_session(self, case: Case, session: Session) -> Condition:
        """The condition that the `case` is planned in the `session`, one of `sessions`."""
        first, after = session.span
        return case.among(
            o.starting(first, after - 1) for o in case.options if o.place is session.room
        )

    def by(self, case: Case, surgeons: Selection) -> Condition:
        """The condition that one of the `surgeons`, given by id or tag, operates on the `case`."""
        numbers = [
            1 + self.surgeons.position[surgeon.id] for surgeon in self.surgeons.select(surgeons)
        ]
        return any_of([]) if case.surgeon is None else case.surgeon.is_in(numbers)

    def works(self, person: Any, day: Any, rooms: Selection = None) -> Condition:
        """The condition that a nurse or anaesthetist staffs a room on a day.

        Args:
            person: The nurse or anaesthetist, or their id. For a surgeon, use `by`.
            day: A date, or one of `days`.
            rooms: The rooms that count; by default all.
        """
        name, when = getattr(person, "id", person), self.calendar.day(day)
        numbers = {
            role: 1 + x.position[name] for role, x in self.staff.items() if name in x.position
        }
        if not numbers:
            raise unknown(
                "nurse or anaesthetist", name, {n for x in self.staff.values() for n in x.by_id}
            )
        chosen = [s for s in self.sessions if s.day == when and s.room in self.rooms.select(rooms)]
        return any_of(
            s.staff[role].is_in([number]) for s in chosen for role, number in numbers.items()
        )

    def show(self, var: Var, value: int) -> str:
        if var.name != "booking":
            people = self.surgeons if var.name == "surgeon" else self.staff[var.name]
            return people.items[value - 1].id if value else "nobody"
        option = self.case(var.where["request"]).option(value)
        if option is None:
            return self.unplaced
        return f"{option.place.id} at {show_value(self.timeline.label(option.start(value)))}"
