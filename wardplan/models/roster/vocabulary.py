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
        """Fix a day to a shift, "off", a double such as "E+L", or a task such as "E:charge"."""
        fields = {
            "person": self.person(person).id,
            "day": self.day(day).id,
            "shift": words(shift)[0],
        }
        row: Any = self.row_type(**fields)
        self.pin_rows([row])

    def leave(self, person: Person) -> dict[Day, TimeOff]:
        """The person's days of hard leave, each with its rule."""
        return self._leave.get(person.id, {})

    def lost(self, person: Person, days: Sequence[Day]) -> dict[Day, int]:
        """The duties that the person was rostered for on those days, and lost to leave."""
        leave = ((day, x.instead_of) for day, x in self.leave(person).items() if day in days)
        return {day: min(self.duties.matching(cell, "instead_of")) for day, cell in leave if cell}

    def lost_shifts(
        self, person: Person, days: Sequence[Day], shifts: Selection = None, task: Selection = None
    ) -> int:
        """How many of those shifts the person lost to leave."""
        lost = self.lost(person, days).values()
        return sum(self.duties.counts(shifts, task).get(value, 0) for value in lost)

    def lost_minutes(self, person: Person, days: Sequence[Day], shifts: Selection = None) -> int:
        """The minutes of those shifts that the person lost to leave."""
        lost = self.lost(person, days).items()
        return sum(self.duties.worked_minutes(day, shifts).get(value, 0) for day, value in lost)

    def person(self, person: Any) -> Person:
        return self.directory.one(person)

    def day(self, day: Any) -> Day:
        return self.calendar.day(day)

    def staff(self, people: Selection = None) -> tuple[Person, ...]:
        return self.directory.select(people)

    def select_days(self, days: Selection = None) -> tuple[Day, ...]:
        """Days by date, range ("2027-03-01..2027-03-07"), weekday, "weekends" or "holidays"."""
        return self.calendar.select(days)

    @property
    def weekends(self) -> list[tuple[Day, ...]]:
        return self.calendar.weekends()

    def history(self, person: Any) -> tuple[int, ...]:
        """The values of a person's days before the period, oldest first."""
        return self._history.get(self.person(person).id, ())

    def works(
        self, person: Any, day: Any, shift: Selection = None, task: Selection = None
    ) -> Condition:
        """The person works that shift, or any if none is given. A day of history is a constant."""
        past = self.history(person)
        index = self.calendar.day(day, past=len(past)).index
        values = self.duties.values(shift, task)
        if index < 0:
            self._need_past_task(person, index, task)
            return as_condition(past[index] in values)
        return self._rows[self.person(person).id].variables[index].is_in(values)

    def off(self, person: Any, day: Any) -> Condition:
        return self.works(person, day, OFF)

    def on_duty(
        self, day: Any, shift: Selection = None, *, people: Selection = None, task: Selection = None
    ) -> Expr:
        """How many of `people` work that shift."""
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
        """How many of those shifts the person works. A double counts twice; "off" counts days."""
        chosen = self._days(days)
        for day in chosen if task else ():
            self._need_past_task(person, day.index, task)
        return self._tally(person, chosen, self.duties.counts(shifts, task))

    def minutes(self, person: Any, shifts: Selection = None, *, days: Selection = None) -> Expr:
        """The minutes that the person works, as they elapse, so across a clock change too."""
        alike: dict[object, list[Day]] = {}
        for day in self._days(days):
            alike.setdefault(self.duties.times(day), []).append(day)
        parts = [
            self._tally(person, group, self.duties.worked_minutes(group[0], shifts))
            for group in alike.values()
        ]
        return parts[0] if len(parts) == 1 else total(parts)

    def forbid(self, person: Any, patterns: Iterable[Pattern]) -> Forbid:
        """No pattern of duty values occurs in the person's history and roster."""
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
