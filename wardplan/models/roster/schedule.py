"""Turns duty values into schedule rows, and back."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np

from wardplan import InputError, Violation
from wardplan.models import Fault, Values, collect, refuse
from wardplan.models.roster.data import OFF, Assignment
from wardplan.models.roster.duties import Stint, label
from wardplan.models.roster.rules.built_in import ONE_SHIFT_A_DAY
from wardplan.models.roster.vocabulary import RosterVocabulary

# What is listed for each duty variable, by its index.
Stints = dict[int, list[Stint]]


def from_values(roster: RosterVocabulary, values: Values) -> list[Assignment]:
    return [
        Assignment.model_construct(
            person=var.where["person"], day=var.where["day"], shift=shift, task=task
        )
        for var in roster.duty
        for shift, task in roster.duties.all[var.value(values)]
    ]


def to_values(
    roster: RosterVocabulary, schedule: Sequence[Assignment]
) -> tuple[Values, list[Violation]]:
    values, days = np.zeros(len(roster.model.variables), dtype=np.int64), Stints()
    refuse(collect(lambda row: read_row(roster, row, days), schedule, "schedule"))
    return values, fill(roster, days, values)


def read_row(roster: RosterVocabulary, row: Assignment, days: Stints) -> None:
    duties, person = roster.duties, roster.directory.one(row.person, "person")
    # Formats that count days from 0 can hold the roster of a ward with dates.
    day = roster.calendar.day(row.day if isinstance(row.day, int) else str(row.day), "day")
    if row.shift == OFF:
        return
    if row.task is None and roster.tasks:
        fix = f"Give one of {', '.join(duties.tasks.by_id)}."
        raise InputError(Fault(f"{row.person}'s shift on {day} has no task", fix))
    task = row.task and duties.tasks.one(row.task, "task").id
    stint = duties.shifts.one(row.shift, "shift").id, task
    days.setdefault(roster.duty[person, day].index, []).append(stint)


def fill(roster: RosterVocabulary, days: Stints, values: Values) -> list[Violation]:
    """A day with shifts that no duty combines is a violation, and is scored as its first shift."""
    duties, violations = roster.duties, []
    for index, stints in days.items():
        value = duties.value_of.get(frozenset(stints))
        if value is None or len(duties.all[value]) != len(stints):
            where, detail = roster.model.variables[index].where, f"{label(stints)} is not allowed"
            violations.append(Violation(ONE_SHIFT_A_DAY, where, len(stints) - 1, detail))
            value = duties.value_of[frozenset(stints[:1])]
        values[index] = value
    return violations


def in_cell(cell: str, ids: Collection[str]) -> list[dict[str, str]]:
    """The rows that a cell of the grid stands for, such as `E`, `E:charge` or `E+L`."""
    is_off = cell.casefold() in (OFF, "-", ".", "") and cell not in ids
    stints = (part.partition(":") for part in (() if is_off else cell.split("+")))
    return [{"shift": s.strip()} | ({"task": t.strip()} if t else {}) for s, _, t in stints]
