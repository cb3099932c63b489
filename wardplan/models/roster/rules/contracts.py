"""Contract hours, and the leave that counts toward them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

from wardplan import HOURS, InputError
from wardplan.models import Clause, Day, Fault, Hours, Id, Terms, minutes
from wardplan.models.roster.data import Person
from wardplan.models.roster.rules.base import PeriodicRule, RosterRule
from wardplan.models.roster.vocabulary import RosterVocabulary, TimeOff


class Leave(RosterRule):
    """People have leave: no shift of theirs starts on these days.

    Hard leave lowers a person's contract hours and their minimums of shifts and hours.

    Attributes:
        people: Who has leave.
        days: The days of leave.
        hours_per_day: What each day counts as toward contract hours; by default a seventh of the
            person's week.
        instead_of: The rostered duty that the leave replaces, such as "E" or "off". The day then
            counts as that duty would have, toward every minimum and fair share.
        from_midnight: Whether a night shift on the day before is forbidden too.
        unplanned: Whether the leave excuses a run of shifts or a weekend that it cuts short.
    """

    informs = True

    rule: Literal["leave"] = "leave"
    name: Id = "Leave"
    people: Terms
    days: Terms
    hours_per_day: Hours | None = None
    instead_of: Id | None = None
    from_midnight: bool = False
    unplanned: bool = False

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        days = roster.select_days(self.days)
        if self.instead_of:
            roster.duties.matching(self.instead_of, "instead_of")
        overnight = [s for s in roster.shifts if s.start and s.clock_span()[1] > 1440]
        for person in roster.staff(self.people):
            for day in days:
                yield roster.off(person, day).at(person=person, day=day, says="is on leave")
                eve = roster.calendar.at(day.index - 1)
                if self.from_midnight and eve.index >= 0 and eve not in days:
                    clear = ~roster.works(person, eve, overnight)
                    yield clear.at(person=person, day=eve, says="the shift runs into leave")


def _leave_hours(roster: RosterVocabulary, person: Person, week: float) -> dict[Day, float]:
    """What each day of the person's hard leave counts as."""

    def hours(day: Day, leave: TimeOff) -> float:
        if leave.hours_per_day is not None:
            return leave.hours_per_day
        return roster.lost_minutes(person, [day]) / 60 if leave.instead_of else week / 7

    return {day: hours(day, leave) for day, leave in roster.leave(person).items()}


class ContractHours(PeriodicRule):
    """Each person works their `hours_per_week`, less leave, give or take a margin.

    People without `hours_per_week` are left out. `per` or `window_days` sets the span over which
    hours are added up; by default the whole period.

    Attributes:
        under_hours: How far below the contract each span may be.
        over_hours: How far above it each span may be.
    """

    derived = True

    rule: Literal["contract_hours"] = "contract_hours"
    name: Id = "Contract hours"
    under_hours: Hours = 0
    over_hours: Hours = 0

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        contracts = [
            (p, p.hours_per_week) for p in roster.staff(self.people) if p.hours_per_week is not None
        ]
        if not contracts:
            raise InputError(Fault("nobody has a contract", "Give the staff `hours_per_week`."))
        for person, week in contracts:
            leave = _leave_hours(roster, person, week)
            for days, whole in self.spans(roster, person):
                length = len(days) if whole else self._full_length(roster, days[-1])
                due = max(0, week * length / 7 - sum(leave.get(day, 0) for day in days))
                low, high = max(0, minutes(due - self.under_hours)), minutes(due + self.over_hours)
                for limit in self.limit(roster.minutes(person, days=days), low, high, whole):
                    yield limit.at(**self.place(person, days), unit=HOURS)

    def _full_length(self, roster: RosterVocabulary, day: Day) -> int:
        """The days in a span that is only partly known, all of which its maximum allows for."""
        spans = roster.calendar.spans(self.per, self.window_days)
        return next(len(span) for span in spans if day.index in span)
