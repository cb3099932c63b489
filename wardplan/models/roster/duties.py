"""What one person can do on one day, numbered: the values of `duty[person, day]`."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import pairwise, product
from typing import Any

from wardplan import InputError
from wardplan.models import (
    Day,
    Directory,
    Fault,
    Selection,
    combine,
    elapsed_minutes,
    minutes,
    unknown,
    words,
)
from wardplan.models.roster.data import ANY, OFF, WORK, DoubleShift, Shift, Task

# A shift's id with a task's, or with None on a ward without tasks.
Stint = tuple[str, str | None]
Duty = tuple[Stint, ...]


def label(duty: Iterable[Stint]) -> str:
    """`E`, `E:charge`, `E+L`, or `off`."""
    return "+".join(f"{shift}:{task}" if task else shift for shift, task in duty) or OFF


def written(row: Any) -> str:
    """A row's shift, or double, with its task if it has one, in the form of `label`."""
    return label((shift, getattr(row, "task", None)) for shift in row.shift.split("+"))


class Duties:
    """Value 0 is a day off; then come the single shifts, then the doubles that anyone may work."""

    def __init__(
        self,
        shifts: Directory[Shift],
        tasks: Directory[Task],
        doubles: Sequence[DoubleShift],
        zone: str | None,
    ) -> None:
        self.shifts, self.tasks, self._zone = shifts, tasks, zone
        roles: list[str | None] = [*tasks.by_id] or [None]
        groups: list[tuple[str, ...]] = [(name,) for name in shifts.by_id]
        groups += [self._double(double, i) for i, double in enumerate(doubles)]
        self.all: list[Duty] = [()]
        for group in dict.fromkeys(groups):
            assigned = product(roles, repeat=len(group))
            self.all += [tuple(zip(group, chosen, strict=True)) for chosen in assigned]
        self.value_of = {frozenset(duty): value for value, duty in enumerate(self.all)}
        self._weights: dict[tuple[tuple[str, ...], tuple[str, ...] | None], dict[int, int]] = {}
        self._times: dict[int, tuple[tuple[int, int], ...]] = {}

    def _double(self, double: DoubleShift, position: int) -> tuple[str, ...]:
        path = "double_shifts", position, "shifts"
        shifts = sorted((self.shifts.one(s, *path) for s in double.shifts), key=self._order)
        for first, second in pairwise(shifts):
            timed = first.start and second.start
            if first is second or (timed and first.clock_span()[1] > second.clock_span()[0]):
                fix = "For a long day that spans both, define a shift of its own."
                raise InputError(Fault(f"{first.id} and {second.id} overlap", fix, path))
        return tuple(shift.id for shift in shifts)

    def _order(self, shift: Shift) -> tuple[int, int]:
        return shift.clock_span()[0], self.shifts.position[shift.id]

    def names(self, selection: Selection, key: str = "shifts") -> set[str]:
        """The ids of the selected shifts, with "off" if that is selected too."""

        def find(term: str) -> Iterable[str]:
            if term in (OFF, WORK, ANY):
                return [
                    *([] if term == OFF else self.shifts.by_id),
                    *([] if term == WORK else [OFF]),
                ]
            return [shift.id for shift in self.shifts.select(term, key)]

        return combine(words(WORK if selection is None else selection), find, self.shifts.by_id)

    def counts(
        self, shifts: Selection = None, tasks: Selection = None, key: str = "shifts"
    ) -> dict[int, int]:
        """For each value, how many of the selected shifts it holds, where that is not 0."""
        cache = words(WORK if shifts is None else shifts), None if tasks is None else words(tasks)
        if cache not in self._weights:
            names = self.names(shifts, key)
            roles = None if tasks is None else {task.id for task in self.tasks.select(tasks)}
            weights = {0: 1} if OFF in names else {}
            for value, duty in enumerate(self.all):
                if held := sum(s in names and (roles is None or t in roles) for s, t in duty):
                    weights[value] = held
            self._weights[cache] = weights
        return self._weights[cache]

    def values(
        self, shifts: Selection = None, tasks: Selection = None, key: str = "shifts"
    ) -> frozenset[int]:
        """The values that hold any of the selected shifts."""
        return frozenset(self.counts(shifts, tasks, key))

    def others(self, values: frozenset[int]) -> frozenset[int]:
        return frozenset(range(len(self.all))) - values

    def matching(self, cell: str, *path: str | int) -> frozenset[int]:
        """The values written as `cell`; a shift given without a task matches every task."""
        wanted: dict[str, str | None] = {}
        for part in [] if cell in (OFF, "-") else cell.split("+"):
            shift, _, task = (text.strip() for text in part.partition(":"))
            if shift not in self.shifts.by_id:
                raise unknown("shift", shift, [*self.shifts.by_id, OFF], *path)
            if shift in wanted:
                raise InputError(Fault(f"{cell} has {shift} twice", "Remove one.", path))
            wanted[shift] = self.tasks.one(task, *path).id if task else None
        found = frozenset(
            value
            for value, duty in enumerate(self.all)
            if {shift for shift, _ in duty} == wanted.keys()
            and all(wanted[shift] in (None, task) for shift, task in duty)
        )
        if not found:
            fix = "List it under `double_shifts`."
            raise InputError(Fault(f"{cell} is not a double shift of this ward", fix, path))
        return found

    def times(self, day: Day) -> tuple[tuple[int, int], ...]:
        """Each shift's start and end on that day, in elapsed minutes from the day's midnight."""
        if day.index not in self._times:
            midnight = dt.datetime.combine(day.date, dt.time())

            def since_midnight(clock: int) -> int:
                moment = midnight + dt.timedelta(minutes=clock)
                return elapsed_minutes(moment, self._zone) - elapsed_minutes(midnight, self._zone)

            spans = (shift.clock_span() for shift in self.shifts.items)
            self._times[day.index] = tuple(
                (min(map(since_midnight, s)), since_midnight(s[1])) for s in spans
            )
        return self._times[day.index]

    def minutes_between(self, first: Day, second: Day) -> int:
        """Elapsed minutes from one day's midnight to another's."""
        a, b = (dt.datetime.combine(day.date, dt.time()) for day in (first, second))
        return elapsed_minutes(b, self._zone) - elapsed_minutes(a, self._zone)

    def spans(self, day: Day) -> dict[int, tuple[int, int]]:
        """When each value with clock times starts and ends, counted as in `times`."""
        pairs = zip(self.shifts.items, self.times(day), strict=True)
        timed = {shift.id: span for shift, span in pairs if shift.start is not None}
        held = {v: [timed[s] for s, _ in duty if s in timed] for v, duty in enumerate(self.all)}
        return {value: (spans[0][0], spans[-1][1]) for value, spans in held.items() if spans}

    def worked_minutes(self, day: Day, shifts: Selection = None) -> dict[int, int]:
        """For each value, the minutes that its selected shifts count as on that day."""
        names = self.names(shifts)
        length = {
            shift.id: end - start - shift.break_minutes
            if shift.hours is None
            else minutes(shift.hours)
            for shift, (start, end) in zip(self.shifts.items, self.times(day), strict=True)
            if shift.id in names
        }
        totals = (sum(length.get(shift, 0) for shift, _ in duty) for duty in self.all)
        return {value: total for value, total in enumerate(totals) if total}
