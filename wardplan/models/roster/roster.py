"""The rostering problem: one `duty[person, day]` each, and the vocabulary that rules use."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import Any, Self

from wardplan.core.arithmetic import total
from wardplan.core.base import Condition, Expr, Values
from wardplan.core.counting import Count
from wardplan.core.errors import Fault, InputError, InputWarning
from wardplan.core.logic import as_condition
from wardplan.core.model import MOST_VARIABLES, PINNED, Entry, Model
from wardplan.core.result import Violation
from wardplan.core.rules import RuleLike
from wardplan.core.sequences import Forbid, Pattern
from wardplan.core.variables import Domain, Var, VarArray
from wardplan.models.calendar import Calendar, Day, DayLabel
from wardplan.models.events import Disturbance
from wardplan.models.problem import Problem
from wardplan.models.roster import events
from wardplan.models.roster import schedule as rows
from wardplan.models.roster.built_in import BUILT_IN
from wardplan.models.roster.catalogue.base import RosterRule
from wardplan.models.roster.catalogue.contracts import Leave
from wardplan.models.roster.catalogue.wishes import Wish
from wardplan.models.roster.duties import Duties, label
from wardplan.models.roster.history import history_from
from wardplan.models.roster.parts import OFF, Assignment, Person
from wardplan.models.roster.shortfalls import shortfalls
from wardplan.models.roster.ward import Ward
from wardplan.models.selection import Directory, Selection, ambiguous_names, collect, refuse, words


class Roster(Problem[Assignment]):
    """A ward with its model: `Roster(ward, rules=[...])`.

    Wherever a method takes a person, shift or task, its id will do, and for a day its date or
    index. A selection is an id or a tag, a list of them, or None for all.
    """

    kind = "roster"
    data_type = Ward
    row_type = Assignment
    events_type = events.RosterEvents
    data: Ward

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
        faults = collect(self._read_history, ward.history)
        # The entries that state people's wishes from the catalogue.
        self.wish_entries: list[Entry] = []
        self._leave: dict[str, dict[Day, Leave]] = {}
        # Faults in these are reported below, with their place.
        collect(self._note_leave, ward.rules)
        for rule in BUILT_IN:
            self.apply(rule)
        faults += collect(self.apply, ward.rules, "rules")
        refuse(faults + collect(self._read_pin, ward.pins, "pins"))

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

    def _read_history(self, name: str) -> None:
        person = self.directory.one(name, "history", name)
        cells = enumerate(self.data.history[name])
        values = (min(self.duties.matching(cell, "history", name, i)) for i, cell in cells)
        self._history[person.id] = tuple(values)

    def _read_pin(self, pin: Assignment) -> None:
        person = self.directory.one(pin.person, "person")
        day = self.calendar.day(str(pin.day), "day")
        parts = pin.shift.split("+")
        cell = "+".join(f"{part}:{pin.task}" for part in parts) if pin.task else pin.shift
        kept = self.duty[person, day].is_in(self.duties.matching(cell, "shift"))
        self.model.add(PINNED, kept.at(**self.duty[person, day].where, says=f"must stay {cell}"))

    def pin(self, person: Any, day: Any, shift: Any) -> None:
        """Fix a day to a shift, "off", a double such as "E+L", or a task such as "E:charge"."""
        pin = Assignment(person=self.person(person).id, day=self.day(day).id, shift=words(shift)[0])
        self._read_pin(pin)
        self.data = self.data.model_copy(update={"pins": (*self.data.pins, pin)})

    def apply(self, rule: RuleLike) -> None:
        known = len(self.model.entries)
        super().apply(rule)
        if isinstance(rule, Wish) and rule.weight:
            self.wish_entries += self.model.entries[known:]
        self._note_leave(rule)
        if isinstance(rule, RosterRule):
            for key, chosen in (
                ("people", self.staff(rule.people)),
                ("days", self.select_days(rule.days)),
            ):
                if not chosen:
                    message = f"The rule {rule.name!r} selects no {key}, so it has no effect."
                    warnings.warn(message, InputWarning, stacklevel=2)

    def _note_leave(self, rule: RuleLike) -> None:
        if isinstance(rule, Leave) and rule.weight is None:
            for person in self.staff(rule.people):
                days = self.calendar.select(rule.days, past=len(self.history(person)))
                self._leave.setdefault(person.id, {}).update(dict.fromkeys(days, rule))

    def leave(self, person: Person) -> dict[Day, Leave]:
        """The person's days of hard leave, each with its rule."""
        return self._leave.get(person.id, {})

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

    def schedule(self, values: Values) -> list[Assignment]:
        return rows.from_values(self, values)

    def assignment(self, schedule: Sequence[Assignment]) -> tuple[Values, list[Violation]]:
        return rows.to_values(self, schedule)

    def following(self, schedule: Sequence[Assignment], days: Sequence[DayLabel] = ()) -> Self:
        return self.with_data(history=history_from(self, schedule, days))

    def disturb(self, schedule: Sequence[Assignment], happened: Any) -> Disturbance:
        return events.disturb(self, schedule, happened)

    def show(self, var: Var, value: int) -> str:
        return label(self.duties.all[value])

    def shortfalls(self, domains: Sequence[Domain]) -> list[str]:
        return list(shortfalls(self, domains))

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_columns": {}}
