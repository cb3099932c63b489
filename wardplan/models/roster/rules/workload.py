"""Rules on how much each person works."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, Self

from pydantic import model_validator

from wardplan import HOURS, Condition, any_of, total
from wardplan.models import (
    NO_VALUES,
    Amount,
    Clause,
    Day,
    Hours,
    Id,
    Selection,
    Terms,
    check_limits,
    minutes,
)
from wardplan.models.roster.data import OFF, Person
from wardplan.models.roster.rules.base import PeriodicRule, RosterRule
from wardplan.models.roster.vocabulary import RosterVocabulary


def _less_leave(
    roster: RosterVocabulary, person: Person, days: tuple[Day, ...], least: int | None, lost: int
) -> int | None:
    """A minimum shrinks in proportion to planned leave, and by what was `lost` from a roster."""
    if not least or not (leave := roster.leave(person)):
        return least
    there = sum(day not in leave or bool(leave[day].instead_of) for day in days)
    return max(0, least * there // max(1, len(days)) - lost)


class Workload(PeriodicRule):
    """The fewest and most shifts that each person works. A double counts twice.

    Attributes:
        shifts: The shifts that count; by default all. "off" counts days off.
        tasks: Count only shifts with one of these tasks.
        min: The fewest in each span. It shrinks in proportion to the days of hard leave.
        max: The most in each span.

    Example:
        ```python
        Workload(people="part-time", per="week", min=1, max=3)
        ```
    """

    informs = derived = True

    rule: Literal["workload"] = "workload"
    name: Id = "Workload"
    shifts: Terms | None = None
    tasks: Terms | None = None
    min: Amount | None = None
    max: Amount | None = None

    @model_validator(mode="after")
    def _limits(self) -> Self:
        check_limits(self.min, self.max)
        return self

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        shift = self.shifts[0] if self.shifts and len(self.shifts) == 1 else None
        for person in roster.staff(self.people):
            for days, whole in self.spans(roster, person):
                count = roster.shift_count(person, self.shifts, days=days, task=self.tasks)
                resting = OFF in roster.duties.names(self.shifts) if self.min else False
                lost = roster.lost_shifts(person, days, self.shifts, self.tasks)
                least = self.min if resting else _less_leave(roster, person, days, self.min, lost)
                for limit in self.limit(count, least, self.max, whole):
                    yield limit.at(**self.place(person, days), shift=shift)


def workload_limits(
    roster: RosterVocabulary, person: Person, shifts: Selection = None, days: Selection = None
) -> tuple[int, int]:
    """The person's limits for the period, from `workload` rules on just these shifts and days."""
    chosen = roster.select_days(days)
    low, high = 0, len(chosen)
    for rule in roster.catalogue_rules():
        if (
            isinstance(rule, Workload)
            and (rule.tasks, rule.window_days) == (None, None)
            and person in roster.staff(rule.people)
            and roster.duties.names(rule.shifts) == roster.duties.names(shifts)
            and roster.select_days(rule.days) == chosen
        ):
            spans = [whole for _, whole in rule.spans(roster, person)]
            low = max(low, (rule.min or 0) * sum(spans))
            high = high if rule.max is None else min(high, rule.max * len(spans))
    return low, max(low, high)


class WorkedHours(PeriodicRule):
    """The fewest and most hours that each person works, less breaks.

    Attributes:
        shifts: The shifts that count; by default all.
        min_hours: The fewest in each span. It shrinks in proportion to the days of hard leave.
        max_hours: The most in each span.

    Example:
        ```python
        WorkedHours(window_days=7, max_hours=48)
        ```
    """

    derived = True

    rule: Literal["hours"] = "hours"
    name: Id = "Hours"
    shifts: Terms | None = None
    min_hours: Hours | None = None
    max_hours: Hours | None = None

    @model_validator(mode="after")
    def _limits(self) -> Self:
        check_limits(self.min_hours, self.max_hours, "min_hours or max_hours")
        return self

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        low, high = (None if h is None else minutes(h) for h in (self.min_hours, self.max_hours))
        for person in roster.staff(self.people):
            for days, whole in self.spans(roster, person):
                worked = roster.minutes(person, self.shifts, days=days)
                lost = roster.lost_minutes(person, days, self.shifts)
                least = _less_leave(roster, person, days, low, lost)
                for limit in self.limit(worked, least, high, whole):
                    yield limit.at(**self.place(person, days), unit=HOURS)


def weekend_worked(
    roster: RosterVocabulary, person: Person, weekend: tuple[Day, ...], shifts: Selection
) -> Condition:
    """The condition that `person` works one of `shifts` on any day of `weekend`."""
    return any_of(roster.works(person, day, shifts) for day in weekend)


class Weekends(RosterRule):
    """How many weekends each person works, in all and in a row.

    Attributes:
        shifts: The shifts of which one makes a weekend count as worked; by default all.
        min: The fewest weekends in the period.
        max: The most weekends in the period.
        max_in_a_row: The most consecutive weekends, counting those in the history.
    """

    derived = True

    rule: Literal["weekends"] = "weekends"
    name: Id = "Weekends"
    shifts: Terms | None = None
    min: Amount | None = None
    max: Amount | None = None
    max_in_a_row: Amount | None = None

    @model_validator(mode="after")
    def _limits(self) -> Self:
        if self.max_in_a_row is None or (self.min, self.max) != (None, None):
            check_limits(self.min, self.max, "max_in_a_row, or min or max")
        return self

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        for person in roster.staff(self.people):
            past = len(roster.history(person))
            chosen = set(roster.calendar.select(self.days, past=past))
            weekends = [w for w in roster.calendar.weekends(past) if chosen.intersection(w)]
            worked = [weekend_worked(roster, person, w, self.shifts) for w in weekends]
            now = [i for i, weekend in enumerate(weekends) if weekend[-1].index >= 0]
            if (self.min, self.max) != (None, None):
                count = total(worked[i] for i in now)
                # A weekend that was lost to sickness counts toward the least, and not the most.
                lost = [i for i in now if roster.lost_shifts(person, weekends[i], self.shifts)]
                if lost and self.min:
                    rest = total(worked[i] for i in now if i not in lost)
                    yield (rest >= self.min - len(lost)).at(person=person)
                if not lost or self.max is not None:
                    yield count.between(None if lost else self.min, self.max).at(person=person)
            if (most := self.max_in_a_row) is not None:
                for i in (i for i in now if i >= most):
                    first, last = weekends[i - most][-1], weekends[i][-1]
                    past_part = tuple(day for day in weekends[i] if day.index < 0)
                    begun = weekend_worked(roster, person, past_part, self.shifts)
                    if last.index - first.index <= 7 * most and not begun.value(NO_VALUES):
                        says = f"more than {most} in a row"
                        run = total(worked[i - most : i + 1]) <= most
                        yield run.at(person=person, day=weekends[i][0], says=says)
