"""The variables of a roster, one `duty[person, day]` each, and the words that rules use."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any, Protocol, Self

from wardplan import (
    Condition,
    Expr,
    Forbid,
    InputError,
    Model,
    Pattern,
    Var,
    VarArray,
    total,
)
from wardplan.models import (
    MOST_VARIABLES,
    Calendar,
    Count,
    Day,
    Directory,
    Fault,
    Problem,
    Selection,
    ambiguous_names,
    as_condition,
    refuse,
    words,
)
from wardplan.models.roster.data import OFF, Assignment, Person, WardData
from wardplan.models.roster.duties import Duties, label


class TimeOff(Protocol):
    """What other rules need to know of a day of leave. The `Leave` rule describes each field."""

    @property
    def hours_per_day(self) -> float | None:
        """What the day counts as toward contract hours, if that is stated."""

    @property
    def instead_of(self) -> str | None:
        """The rostered duty that the leave replaced, if any."""

    @property
    def unplanned(self) -> bool:
        """Whether the leave came after the roster was made, as sickness does."""


class RosterVocabulary(Problem[Assignment]):
    """What a rule can ask of a ward. `Roster` adds the rules, events and schedules."""

    data: WardData

    def build(self) -> None:
        """Make the calendar and the `duty` variables. `Roster` then applies the rules."""
        ward = self.data
        refuse(self._faults())
        self.calendar = Calendar(ward.start, ward.days, ward.weekend, ward.holidays)
        self.days, self.people = self.calendar.days, ward.staff
        self.shifts, self.tasks = ward.shifts, ward.tasks
        self.directory = Directory(ward.staff, "person", "people")
        shifts = Directory(self.shifts, "shift", "shifts")
        tasks = Directory(self.tasks, "task", "tasks")
        self.duties = Duties(shifts, tasks, ward.double_shifts, ward.timezone)
        self.duty = self.make_duties()
        self._rows: dict[str, VarArray] = {person.id: self.duty[person] for person in self.people}
        self._columns: dict[tuple[int, int], VarArray] = {}
        self._history: dict[str, tuple[int, ...]] = {}
        self._leave: dict[str, dict[Day, TimeOff]] = {}

    def make_duties(self) -> VarArray:
        """Create the model and return its `duty` variables, by person and day.

        Override this to put the variables in a model that other wards share.
        """
        self.model = Model(self.data.name)
        axes = {"person": self.people, "day": self.days}
        return self.model.integers("duty", axes, 0, len(self.duties.all) - 1, owned_by="person")

    def _faults(self) -> Iterable[Fault]:
        ward = self.data
        for key in "staff", "shifts", "tasks":
            yield from ambiguous_names(getattr(ward, key), key)
        for key in "timezone", "holidays":
            if ward.start is None and getattr(ward, key):
                yield Fault(f"`{key}` needs real dates", "Give the ward a `start`.", (key,))
        if len(ward.staff) * ward.days > MOST_VARIABLES:
            problem = f"{len(ward.staff)} people for {ward.days} days is too large a roster"
            yield Fault(problem, f"Keep it to {MOST_VARIABLES:,} person-days.", ("days",))

    def pin(self, person: Any, day: Any, shift: Any) -> None:
        """Fix what a person does on a day. The pin is kept in the data, so it is saved too.

        Args:
            person: The person, or their id.
            day: The day, its date or its index.
            shift: A shift, "off", a double such as "E+L", or a shift with a task such as
                "E:charge".
        """
        fields = {
            "person": self.person(person).id,
            "day": self.day(day).id,
            "shift": words(shift)[0],
        }
        row: Any = self.row_type(**fields)
        self.pin_rows([row])

    def leave(self, person: Person) -> dict[Day, TimeOff]:
        """The days on which `person` has hard leave, each with its `Leave` rule."""
        return self._leave.get(person.id, {})

    def lost(self, person: Person, days: Sequence[Day]) -> dict[Day, int]:
        """The value of each duty that `person` was rostered for on `days` but lost to leave.

        These come from leave with `instead_of`, which a repair adds for an absence.
        """
        leave = ((day, x.instead_of) for day, x in self.leave(person).items() if day in days)
        return {day: min(self.duties.matching(cell, "instead_of")) for day, cell in leave if cell}

    def lost_shifts(
        self, person: Person, days: Sequence[Day], shifts: Selection = None, task: Selection = None
    ) -> int:
        """How many rostered shifts a person lost to leave, such as sickness.

        Args:
            person: The person.
            days: The days to count.
            shifts: The shifts to count; by default all.
            task: Count only shifts with one of these tasks.
        """
        lost = self.lost(person, days).values()
        return sum(self.duties.counts(shifts, task).get(value, 0) for value in lost)

    def lost_minutes(self, person: Person, days: Sequence[Day], shifts: Selection = None) -> int:
        """How many rostered minutes a person lost to leave, such as sickness.

        Args:
            person: The person.
            days: The days to count.
            shifts: The shifts to count; by default all.
        """
        lost = self.lost(person, days).items()
        return sum(self.duties.worked_minutes(day, shifts).get(value, 0) for day, value in lost)

    def person(self, person: Any) -> Person:
        """The `Person` whose id is `person`. Given a `Person`, the ward's own of that id."""
        return self.directory.one(person)

    def day(self, day: Any) -> Day:
        """The `Day` that `day` stands for: a date, an index from 0, or a `Day`."""
        return self.calendar.day(day)

    def staff(self, people: Selection = None) -> tuple[Person, ...]:
        """Those whom `people` selects, such as "senior" or "not student"; by default all."""
        return self.directory.select(people)

    def select_days(self, days: Selection = None) -> tuple[Day, ...]:
        """The days that `days` selects; by default all.

        A term is a date, a range ("2027-03-01..2027-03-07"), a day of the week ("mon"), "weekdays",
        "weekends" or "holidays".
        """
        return self.calendar.select(days)

    @property
    def weekends(self) -> list[tuple[Day, ...]]:
        """The period's weekends, each as a tuple of its days."""
        return self.calendar.weekends()

    def history(self, person: Any) -> tuple[int, ...]:
        """The duty values of `person` on the days before the period, oldest first."""
        return self._history.get(self.person(person).id, ())

    def works(
        self, person: Any, day: Any, shift: Selection = None, task: Selection = None
    ) -> Condition:
        """The condition that a person works a shift on a day. It counts as 1 or 0 in a sum.

        Args:
            person: The person, or their id.
            day: The day, its date or its index. For a day of the history the result is a constant.
            shift: The shifts that count; by default any.
            task: The tasks that count; by default any.

        Example:
            ```python
            yield roster.works("Ann", day, "N") + roster.works("Bo", day, "N") <= 1
            ```
        """
        past = self.history(person)
        index = self.calendar.day(day, past=len(past)).index
        values = self.duties.values(shift, task)
        if index < 0:
            self._need_past_task(person, index, task)
            return as_condition(past[index] in values)
        return self._rows[self.person(person).id].variables[index].is_in(values)

    def off(self, person: Any, day: Any) -> Condition:
        """The condition that `person` starts no shift on `day`."""
        return self.works(person, day, OFF)

    def on_duty(
        self, day: Any, shift: Selection = None, *, people: Selection = None, task: Selection = None
    ) -> Expr:
        """The number of people who work a shift on a day, as an expression.

        Args:
            day: The day, its date or its index.
            shift: The shifts that count; by default any. Someone who works two counts once.
            people: The people who count; by default everyone.
            task: The tasks that count; by default any.

        Example:
            ```python
            yield roster.on_duty(day, "N", people="senior") >= 1
            ```
        """
        index, staff = self.day(day).index, self.staff(people)
        # A selection is cached, so its identity names it.
        if (index, id(staff)) not in self._columns:
            column = VarArray.of(self._rows[person.id].variables[index] for person in staff)
            self._columns[index, id(staff)] = column
        return Count(
            self._columns[index, id(staff)], dict.fromkeys(self.duties.counts(shift, task), 1)
        )

    def shift_count(
        self,
        person: Any,
        shifts: Selection = None,
        *,
        days: Selection = None,
        task: Selection = None,
    ) -> Expr:
        """The number of shifts that a person works, as an expression. A double counts twice.

        Args:
            person: The person, or their id.
            shifts: The shifts that count; by default all. "off" counts days off.
            days: The days that count; by default the whole period.
            task: The tasks that count; by default any.
        """
        chosen = self._days(days)
        for day in chosen if task else ():
            self._need_past_task(person, day.index, task)
        return self._tally(person, chosen, self.duties.counts(shifts, task))

    def minutes(self, person: Any, shifts: Selection = None, *, days: Selection = None) -> Expr:
        """The minutes that a person works, less breaks, as an expression.

        They are elapsed minutes, so a night across a clock change is an hour shorter or longer.

        Args:
            person: The person, or their id.
            shifts: The shifts that count; by default all.
            days: The days on which those shifts start; by default the whole period.
        """
        alike: dict[object, list[Day]] = {}
        for day in self._days(days):
            alike.setdefault(self.duties.times(day), []).append(day)
        parts = [
            self._tally(person, group, self.duties.worked_minutes(group[0], shifts))
            for group in alike.values()
        ]
        return parts[0] if len(parts) == 1 else total(parts)

    def forbid(self, person: Any, patterns: Iterable[Pattern]) -> Forbid:
        """The constraint that none of `patterns` occurs in the history and roster of `person`.

        Each step of a `Pattern` is a set of duty values, such as `roster.duties.values("N")`.
        """
        return Forbid(self._rows[self.person(person).id], patterns, history=self.history(person))

    def _need_past_task(self, person: Any, index: int, task: Selection) -> None:
        name = self.person(person).id
        if (
            task
            and index < 0
            and len(self.duties.matching(cell := self.data.history[name][index])) > 1
        ):
            fix = f"Write it with its task, as in {cell}:{self.tasks[0].id}."
            raise InputError(Fault(f"this rule needs the task of {cell} in {name}'s history", fix))

    def _days(self, days: Selection) -> Sequence[Day]:
        if isinstance(days, list | tuple) and all(isinstance(day, Day) for day in days):
            return days
        return self.select_days(days)

    def _tally(self, person: Any, days: Sequence[Day], weights: dict[int, int]) -> Expr:
        row, past = self._rows[self.person(person).id], self.history(person)
        if days is self.select_days() or tuple(days) == self.days:
            return Count(row, weights)
        indices = [self.calendar.day(day, past=len(past)).index for day in days]
        count = Count(VarArray.of(row.variables[i] for i in indices if i >= 0), weights)
        earlier = sum(weights.get(past[i], 0) for i in indices if i < 0)
        return count + earlier if earlier else count

    def show(self, var: Var, value: int) -> str:
        return label(self.duties.all[value])

    def __copy__(self) -> Self:
        other = super().__copy__()
        other._leave = {name: dict(days) for name, days in self._leave.items()}
        return other

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_columns": {}}
