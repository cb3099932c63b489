"""The hard rules that follow from the theatres' data. An operation that has begun is a fact, so it
is not held to hours or qualifications."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import product

from wardplan import (
    AllDifferent,
    Condition,
    Cumulative,
    Interval,
    NoOverlap,
    Precedence,
    any_of,
    rule,
)
from wardplan.models import MINUTES, NEVER, Clause, Span, without
from wardplan.models.surgery.data import RANKS, Member
from wardplan.models.surgery.vocabulary import NOBODY, Case, Session, SurgeryVocabulary

STAFF_FOR_THE_SHIFT = "Staff work one room for the shift"


def _planned(theatres: SurgeryVocabulary) -> Iterator[Case]:
    return (case for case in theatres.cases() if case.options and case not in theatres.begun)


def _usable(theatres: SurgeryVocabulary, session: Session) -> list[Span]:
    *earlier, (start, end) = session.hours
    closed = map(theatres.timeline.period, session.room.closed)
    return without([*earlier, (start, end + theatres.data.overtime_minutes)], closed)


def _present(theatres: SurgeryVocabulary, member: Member) -> list[Span]:
    spans = [(0, NEVER)] if member.days is None else []
    for day in theatres.calendar.select(member.days) if not spans else ():
        dawn, dusk = theatres.timeline.day_span(day)
        spans.append((dawn, max([dusk, *(s.span[1] for s in theatres.sessions if s.day == day)])))
    return without(spans, map(theatres.timeline.period, member.absent))


@rule("Opening hours")
def opening_hours(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """An operation lies within its room's hours and overtime, and outside its closures."""
    hours: dict[str, list[Span]] = {name: [] for name in theatres.rooms.by_id}
    for session in theatres.sessions:
        hours[session.room.id] += _usable(theatres, session)
    for case in _planned(theatres):
        fitting = (
            values for option in case.options for values in option.inside(hours[option.place.id])
        )
        yield case.unless_refused(fitting).at(request=case, says="the room is closed")


@rule("Rooms of its ward")
def blocks(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """An operation is on a day when its ward has the room. On a single day, all its options are."""
    for case in _planned(theatres) if len(theatres.days) > 1 else ():
        own = (
            option.starting(session.span[0], session.span[1] - 1)
            for option, session in product(case.options, theatres.sessions)
            if option.place is session.room
            and theatres.may_use(case.request, session.room, session.day)
        )
        yield case.unless_refused(own).at(
            request=case, says="the ward does not have the room that day"
        )


@rule("Earliest and due")
def deadlines(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """An operation starts no earlier than `now`, and keeps its `earliest`, `latest` and `due`."""
    for case in _planned(theatres):
        request = case.request
        first = max(
            theatres.now, 0 if request.earliest is None else theatres.minute(request.earliest)
        )
        last = NEVER if request.due is None else theatres.timeline.minute(request.due, end=True)
        if request.latest is not None:
            last = min(last, theatres.minute(request.latest) + case.options[0].minutes)
        if (first, last) != (0, NEVER):
            yield case.within([(first, last)]).at(request=case, says="is too early or too late")


@rule("Required operations")
def required(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """A required request is planned. Under the objective `time`, all are required."""
    for case in theatres.cases():
        if not case.request.deferred and (
            case.request.required or theatres.data.objective == "time"
        ):
            yield case.booked.at(request=case, says="must be planned")


@rule("One operation in a room")
def one_in_a_room(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """Operations in a room are at least the turnover apart."""
    for room in theatres.rooms.items:
        here = theatres.intervals(theatres.cases(), room)
        yield NoOverlap(here, setup=theatres.data.turnover_minutes).at(room=room, unit=MINUTES)


@rule("Order of operations")
def order(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """The requests that an operation comes `after` are planned, and end before it starts."""
    for case in _planned(theatres):
        for earlier in theatres.cases(case.request.after):
            yield case.booked.implies(earlier.booked).at(
                request=case, says=f"needs {earlier.id} first"
            )
            for pair in product(theatres.intervals([earlier]), theatres.intervals([case])):
                yield Precedence(*pair).at(request=case, unit=MINUTES)


@rule("Equipment")
def equipment(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """No more operations use a piece of equipment at once than it has units."""
    for item in theatres.data.equipment:
        users = theatres.intervals(
            case for case in theatres.cases() if item.id in case.type.equipment
        )
        yield Cumulative(users, capacity=item.units).at(
            equipment=item, owner="equipment", unit=MINUTES
        )


@rule("Recovery beds")
def recovery(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """No more patients recover at once than there are recovery beds."""
    if (beds := theatres.data.recovery_beds) is not None:
        stays = [
            Interval(item.end, case.type.recovery_minutes, present=item.present)
            for case in theatres.cases()
            for item in theatres.intervals([case] if case.type.recovery_minutes else [])
        ]
        yield Cumulative(stays, capacity=beds).at(owner="recovery", unit=MINUTES)


def surgeons_for(theatres: SurgeryVocabulary, case: Case) -> dict[int, int]:
    """The number of each surgeon who may do it, with their expertise."""
    return {
        number: surgeon.skills[case.type.id]
        for number, surgeon in enumerate(theatres.data.surgeons, 1)
        if case.type.id in surgeon.skills
        and (None in (surgeon.ward, case.ward) or surgeon.ward == case.ward)
        and case.request.surgeon in (None, surgeon.id)
    }


@rule("A qualified surgeon")
def qualified_surgeon(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """A planned operation has a surgeon who may do it, and an unplanned one has none."""
    for case in theatres.cases():
        if case.surgeon is not None:
            staffed = ~case.surgeon.is_in([NOBODY]) == case.booked
            yield staffed.at(request=case, says="has no surgeon")
            if case not in theatres.begun:
                says = (
                    f"needs {case.request.surgeon or f'a surgeon of its ward for {case.type.id}'}"
                )
                yield case.surgeon.is_in([NOBODY, *surgeons_for(theatres, case)]).at(
                    request=case, says=says
                )


@rule("A surgeon's time")
def surgeons_time(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """A surgeon does one operation at a time, and none while away."""
    theirs: dict[int, list[Case]] = {}
    for case in theatres.cases():
        able = (
            range(1, len(theatres.data.surgeons) + 1)
            if case in theatres.begun
            else surgeons_for(theatres, case)
        )
        for number in able if case.surgeon is not None else ():
            theirs.setdefault(number, []).append(case)
    for number, cases in sorted(theirs.items()):
        surgeon = theatres.data.surgeons[number - 1]
        doing = {case: theatres.by(case, surgeon) for case in cases}
        # In a single room the operations take turns already.
        if len({option.place.id for case in cases for option in case.options}) > 1:
            busy = [o.interval.when(does) for case, does in doing.items() for o in case.options]
            yield NoOverlap(busy).at(surgeon=surgeon, owner=surgeon.ward, unit=MINUTES)
        if surgeon.days is not None or surgeon.absent:
            spans = _present(theatres, surgeon)
            for case in (case for case in cases if case not in theatres.begun):
                yield (
                    doing[case]
                    .implies(case.within(spans))
                    .at(request=case, surgeon=surgeon, says="is away")
                )


@rule("Qualified staff")
def qualified_staff(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """A room's nurses and anaesthetist are qualified for every operation in it that day."""
    skills = {
        role: [
            {
                kind.id
                for kind in theatres.types.select(
                    getattr(x, "types" if role == "anaesthetist" else role)
                )
            }
            for x in people.items
        ]
        for role, people in theatres.staff.items()
    }

    @cache
    def able(role: str, name: str) -> frozenset[int]:
        least = RANKS.index(theatres.types.one(name).anaesthetist)
        people = enumerate(zip(theatres.staff[role].items, skills[role], strict=True), 1)
        return frozenset(
            n
            for n, (x, own) in people
            if name in own and RANKS.index(getattr(x, "rank", "senior")) >= least
        )

    for session in theatres.sessions:
        for case, _ in theatres.candidates(session) if session.staff else ():
            here = theatres.in_session(case, session)
            for role, var in session.staff.items() if case not in theatres.begun else ():
                says = f"needs a qualified {role}{' nurse' * (role != 'anaesthetist')}"
                yield here.implies(var.is_in(able(role, case.type.id))).at(
                    request=case, room=session.room, says=says
                )


@rule("Staff on duty")
def on_duty(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """A room's nurses and anaesthetist are on duty for all of its remaining hours."""
    present = {
        id(x): _present(theatres, x) for people in theatres.staff.values() for x in people.items
    }
    for session in theatres.sessions:
        ahead = without(session.hours, [(0, theatres.now)])
        for role, var in session.staff.items():
            people = enumerate(theatres.staff[role].items, 1)
            there = [number for number, x in people if not without(ahead, present[id(x)])]
            yield var.is_in([NOBODY, *there]).at(
                **var.where, says="is not on duty for the whole shift"
            )
            for number in there:
                spans = present[id(theatres.staff[role].items[number - 1])]
                yield from _not_kept_late(theatres, session, var.is_in([number]), spans)


def _not_kept_late(
    theatres: SurgeryVocabulary, session: Session, posted: Condition, present: list[Span]
) -> Iterator[Clause]:
    """Someone who is away during the overtime can staff only what ends before they go."""
    closes = session.hours[-1][1]
    if without([(closes, closes + theatres.data.overtime_minutes)], present):
        for case, _ in theatres.candidates(session):
            if case not in theatres.begun:
                theirs = posted & theatres.in_session(case, session)
                yield theirs.implies(case.within(present)).at(
                    request=case, says="its staff have left"
                )


@rule(STAFF_FOR_THE_SHIFT)
def one_room_each(theatres: SurgeryVocabulary) -> Iterator[Clause]:
    """Nobody has two posts on a day, and a room that is not in use has no staff."""
    for day, roles in product(theatres.days, [("scrub", "circulating"), ("anaesthetist",)]):
        posts = [
            s.staff[role]
            for s in theatres.sessions
            for role in roles
            if s.day == day and role in s.staff
        ]
        if posts:
            yield AllDifferent(posts, ignore=NOBODY).at(
                day=day, owner=posts[0].owner, says="one person has two posts"
            )
    for session in theatres.sessions:
        in_use = any_of(
            theatres.in_session(case, session) for case, _ in theatres.candidates(session)
        )
        for var in session.staff.values():
            yield (var.is_in([NOBODY]) | in_use).at(**var.where, says="the room is not in use")


RULES = (
    opening_hours, blocks, deadlines, required, one_in_a_room, order, equipment, recovery,
    qualified_surgeon, surgeons_time, qualified_staff, on_duty, one_room_each,
)  # fmt: skip
