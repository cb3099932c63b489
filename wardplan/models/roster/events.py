"""What can happen to a roster: an absence, a change of cover, a new person."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Literal

from pydantic import Field

from wardplan.models import (
    BEGUN,
    Amount,
    Clause,
    Data,
    Day,
    DayLabel,
    Directory,
    Disturbance,
    Events,
    Fault,
    Id,
    Terms,
    Timeline,
    Values,
    Weight,
    collect,
    id_taken,
    note,
    now_in_minutes,
    refuse,
)
from wardplan.models.roster.data import Assignment, Person
from wardplan.models.roster.duties import Duty, label
from wardplan.models.roster.rules.contracts import Leave
from wardplan.models.roster.rules.cover import Cover
from wardplan.models.roster.vocabulary import RosterVocabulary


class Absence(Data):
    """An event: someone cannot work, from `now` on. A shift that is running is dropped too.

    It becomes unplanned `Leave`, credited with the shifts that were rostered, so that the person
    does not have to work them back.

    Attributes:
        person: The person's id.
        days: The days of absence. A night shift belongs to the day on which it starts.
    """

    event: Literal["absence"] = "absence"
    person: Id
    days: Terms


class CoverChange(Data):
    """An event: new limits on cover, which override `Cover` for the same people and tasks.

    Attributes:
        days: The days on which the new limits hold.
        shifts: The shifts on which they hold; by default all.
        people: The people who count; by default everyone.
        tasks: The tasks that count; by default any.
        min: The fewest people on each shift.
        max: The most people on each shift.
        exactly: Both limits at once.
        weight: The cost of each person too few or too many. Without it the limits are hard.
    """

    event: Literal["cover"] = "cover"
    days: Terms
    shifts: Terms | None = None
    people: Terms | None = None
    tasks: Terms | None = None
    min: Amount | None = None
    max: Amount | None = None
    exactly: Amount | None = None
    weight: Weight | None = None


class NewPerson(Person):
    """An event: someone joins the staff. It takes the keys of a `Person` too.

    Attributes:
        first_day: The first day on which they can work; by default the day of `now`.
    """

    event: Literal["new_person"] = "new_person"
    first_day: DayLabel | None = None


class RosterEvents(Events):
    events: tuple[
        Annotated[Absence | CoverChange | NewPerson, Field(discriminator="event")], ...
    ] = ()


def latest_now(roster: RosterVocabulary, events: Events) -> tuple[int, Any]:
    """The later of the events' `now` and the ward's, in minutes and as it was written."""
    timeline = Timeline(roster.calendar, roster.data.timezone)
    moments = [moment for moment in (roster.data.now, events.now) if moment is not None]
    known = [
        (now_in_minutes(Events(now=x), timeline, minutes_in_a_number=1440), x) for x in moments
    ]
    return max(known, key=lambda pair: pair[0], default=(0, None))


def disturb(
    roster: RosterVocabulary, schedule: Sequence[Assignment], events: Any, **more: Any
) -> Disturbance:
    """`more` is other data to replace, for a problem that is a roster and has events of its own."""
    timeline = Timeline(roster.calendar, roster.data.timezone)
    now, moment = latest_now(roster, events)
    editor = _Editor(roster, timeline, now, roster.assignment(schedule)[0])
    refuse(collect(editor.apply, events.events, "events"))
    too_late = [
        _before_now(timeline, moment, events).under("events", position)
        for position, event in enumerate(events.events)
        if any(event is past for past in editor.past)
    ]
    if len(too_late) == len(events.events):
        refuse(too_late)
    for fault in too_late:
        note(fault)
    changed = roster.with_data(staff=editor.staff, rules=editor.rules, now=moment, **more)
    previous = changed.assignment(schedule)[0]
    changed.hold(BEGUN, _begun(changed, timeline, now, previous, editor.absent))
    new = [person for person in changed.people if person not in roster.people]
    return Disturbance(changed, previous, frozenset(v for p in new for v in changed.duty[p]))


def _before_now(timeline: Timeline, now: Any, events: Events) -> Fault:
    """What to say of an event whose days are all over by `now`."""
    problem = "these days lie before `now`, so the event changes nothing"
    if now == events.now:
        return Fault(problem, "Check the days, or move `now` back.", ("days",))
    shown = f"day {now}" if isinstance(now, int) else timeline.show(now)
    problem += f": the `now` stored in the problem is {shown}"
    if events.now is not None:
        problem += ", which is later than the one given"
    return Fault(problem, "Check the days, or move `now` back in the problem's file.", ("days",))


def _begun(
    roster: RosterVocabulary,
    timeline: Timeline,
    now: int,
    previous: Any,
    absent: set[tuple[str, Day]],
) -> Iterator[Clause]:
    """A shift that started before `now` stays, and none can be added there.

    The exception is a running shift from which someone goes home: another person may step in.
    """
    for day in roster.days:
        if (elapsed := now - timeline.day_span(day)[0]) <= 0:
            return
        starts = zip(roster.shifts, roster.duties.times(day), strict=True)
        begun = {shift.id for shift, (start, _) in starts if start < elapsed}
        past = [{stint for stint in duty if stint[0] in begun} for duty in roster.duties.all]
        worked = {p: past[roster.duty[p, day].value(previous)] for p in roster.people}
        left = {stint[0] for p in roster.people if (p.id, day) in absent for stint in worked[p]}
        for person in roster.people:
            var, own = roster.duty[person, day], worked[person]
            same = {
                value
                for value, stints in enumerate(past)
                if own <= stints and {stint[0] for stint in stints - own} <= left
            }
            # Someone who is sent home in the middle of a shift has not worked it.
            allowed = same | {0} if (person.id, day) in absent else same
            yield var.is_in(allowed).at(person=person, day=day, says="lies before now")


class _Editor:
    """Applies events to a ward's `staff` and `rules`. Those that come too late go in `past`."""

    def __init__(
        self, roster: RosterVocabulary, timeline: Timeline, now: int, previous: Values
    ) -> None:
        self.roster, self.previous = roster, previous
        self.ahead = [day for day in roster.days if timeline.day_span(day)[1] > now]
        # Yesterday, if it is in the period: its night shift may still be running.
        self.eve = roster.days[: len(roster.days) - len(self.ahead)][-1:]
        self.ended = {
            (day, shift.id)
            for day in (*self.eve, *self.ahead[:1])
            for shift, (_, end) in zip(roster.shifts, roster.duties.times(day), strict=True)
            if now and timeline.day_span(day)[0] + end <= now
        }
        self.staff, self.rules = list(roster.people), roster.catalogue_rules()
        self.absent: set[tuple[str, Day]] = set()
        self.past: list[Data] = []

    def apply(self, event: Data) -> None:
        if isinstance(event, NewPerson):
            self._join(event)
        elif isinstance(event, Absence):
            self._take_off(event)
        elif isinstance(event, CoverChange):
            self._change_cover(event)

    def _change_cover(self, event: CoverChange) -> None:
        days = [day for day in self.roster.select_days(event.days) if day in self.ahead]
        shifts = self.roster.duties.names(event.shifts)
        if not days:
            self.past.append(event)
            return
        to_come = [shift for shift in sorted(shifts) if (days[0], shift) not in self.ended]
        if len(to_come) < len(shifts):
            today = [days.pop(0)]
            if to_come:
                self._cover(event.model_copy(update={"shifts": tuple(to_come)}), today)
        if days:
            self._cover(event, days)

    def _take_off(self, event: Absence) -> None:
        chosen = self.roster.select_days(event.days)
        person = Directory(self.staff, "person", "person").one(event.person, "person")
        running = [day for day in self.eve if not all(self._over(person, day))]
        days = [day for day in chosen if day in self.ahead or day in running]
        if not days:
            self.past.append(event)
            return
        for day in running:
            if (
                day not in days
                and days[0] in self.ahead[:1]
                and (person.id, day) not in self.absent
            ):
                problem = f"{person.id} stays on the shift of {day}, which is still running"
                note(Fault(problem, "If they have gone home, add that day.", ("days",)))
        lost: dict[str | None, list[Day]] = {}
        for day in days:
            if day in self.roster.leave(person) or (person.id, day) in self.absent:
                continue
            duty, over = label(self._rostered(person, day)), self._over(person, day)
            if not any(over):
                lost.setdefault(duty if person in self.roster.people else None, []).append(day)
                self.absent.add((person.id, day))
            elif not all(over):
                problem = f"{person.id} has worked part of {duty} on {day}, so all of it stays"
                note(Fault(problem, "Edit that day in the schedule.", ("days",)))
        self.rules += [
            Leave(name="Absence", people=person, days=days, instead_of=duty, unplanned=True)
            for duty, days in lost.items()
        ]

    def _over(self, person: Person, day: Day) -> list[bool]:
        """For each of the person's shifts on that day, whether it has ended."""
        return [(day, shift) in self.ended for shift, _ in self._rostered(person, day)]

    def _rostered(self, person: Person, day: Day) -> Duty:
        if person not in self.roster.people:
            return ()
        value: int = self.roster.duty[person, day].value(self.previous)
        return self.roster.duties.all[value]

    def _join(self, event: NewPerson) -> None:
        if any(event.id in (person.id, *person.tags) for person in self.staff):
            raise id_taken(event.id)
        self.staff.append(Person(**{key: getattr(event, key) for key in Person.model_fields}))
        first = self.ahead[0].index if self.ahead else len(self.roster.days)
        if event.first_day is not None:
            first = max(first, self.roster.calendar.day(str(event.first_day), "first_day").index)
        if earlier := self.roster.days[:first]:
            self.rules.append(
                Leave(name="Not yet joined", people=event.id, days=earlier, unplanned=True)
            )

    def _cover(self, event: CoverChange, days: list[Day]) -> None:
        roster = self.roster
        fields = {key: getattr(event, key) for key in CoverChange.model_fields if key != "event"}
        new = Cover(**{**fields, "days": days})
        grown = len(self.staff) > len(roster.people)
        # Faults are found here, where they can be laid at the event's door.
        list(new.constraints(roster.with_data(staff=self.staff) if grown else roster))
        shifts = roster.duties.names(new.shifts)
        low, high = new.limits
        rules: list[Any] = []
        for old in self.rules:
            if (
                not isinstance(old, Cover)
                or old.combined
                or (old.people, old.tasks) != (new.people, new.tasks)
            ):
                rules.append(old)
                continue
            old_days, old_shifts = roster.select_days(old.days), roster.duties.names(old.shifts)
            both_days, both_shifts = [day for day in old_days if day in days], old_shifts & shifts
            if not both_days or not both_shifts:
                rules.append(old)
                continue
            # The side that the event leaves alone stays, stretched if need be to admit the other.
            least, most = old.limits
            least = None if low is not None or least is None else min(least, high or 0)
            most = None if high is not None or most is None else max(most, low or 0)
            for changes in (
                {
                    "days": [day for day in old_days if day not in days],
                    "shifts": sorted(old_shifts),
                },
                {"days": both_days, "shifts": sorted(old_shifts - shifts)},
                {
                    "days": both_days,
                    "shifts": sorted(both_shifts),
                    "min": least,
                    "max": most,
                    "exactly": None,
                },
            ):
                piece = {**vars(old), **changes}
                limited = any(piece[key] is not None for key in ("min", "max", "exactly"))
                if piece["days"] and piece["shifts"] and limited:
                    rules.append(Cover(**piece))
        self.rules = [*rules, new]
