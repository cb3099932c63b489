"""Turns values into postings, and back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from wardplan.core.base import Values
from wardplan.core.result import Violation
from wardplan.models.data import unknown
from wardplan.models.roster import schedule as roster_rows
from wardplan.models.roster.parts import Assignment
from wardplan.models.selection import collect, refuse
from wardplan.models.teams.data import Posting

if TYPE_CHECKING:
    from wardplan.models.teams.problem import Teams


def from_values(department: Teams, values: Values) -> list[Posting]:
    team_of = {
        (department.show(var, var.value(values)), turn.day.id, turn.shift.id): team.id
        for turn in department.turns
        for team in turn.teams
        for var in team.members.values()
        if var.value(values)
    }
    rows = [
        Posting(
            person=row.person,
            day=row.day,
            shift=row.shift,
            team=team_of.get((row.person, row.day, row.shift)),
        )
        for row in roster_rows.from_values(department, values)
    ]
    label = department.timeline.label
    for job in department.jobs.values():
        placed: dict[str, Any] = {}
        if option := job.option(value := job.var.value(values)):
            start = option.start(value)
            placed = {
                "team": option.place.id,
                "start": label(start),
                "end": label(start + option.minutes),
            }
            if job.room is not None and job.room.value(values):
                placed["room"] = department.show(job.room, job.room.value(values))
        rows.append(Posting(treatment=job.id, day=job.data.day, shift=job.data.shift, **placed))
    return rows


def to_values(department: Teams, rows: Sequence[Posting]) -> tuple[Values, list[Violation]]:
    def check(row: Posting) -> None:
        teams = department.turn(str(row.day), row.shift).teams
        if row.person:
            department.directory.one(row.person, "person")
        else:
            department.job(row.treatment)
        if row.team and row.team > len(teams):
            raise unknown("team", row.team, (team.id for team in teams), "team")
        if row.room and row.room not in department.data.rooms:
            raise unknown("room", row.room, department.data.rooms, "room")
        if row.start is not None:
            department.timeline.minute(row.start, "start")

    refuse(collect(check, rows, "schedule"))
    shifts = [
        Assignment(person=row.person, day=row.day, shift=row.shift) for row in rows if row.person
    ]
    values, violations = roster_rows.to_values(department, shifts)
    for row in (row for row in rows if row.team):
        team = department.turn(row.day, row.shift).teams[(row.team or 0) - 1]
        value: int | None
        if row.person:
            position, value = department.number(row.person)
            var, rule, wrong = team.members[position], "Whole teams", ""
        else:
            job = department.job(row.treatment)
            var, rule = job.var, "A proper slot"
            value, wrong = job.options[team.id - 1].nearest(department.minute(row.start))
            if job not in department.turn(row.day, row.shift).jobs:
                wrong = f"belongs to {job.data.shift} on {job.data.day}"
            if row.room and job.room is not None:
                values[job.room.index] = 1 + department.data.rooms.index(row.room)
        wrong = "is given twice" if var.value(values) else wrong
        values[var.index] = var.value(values) or value or 0
        if wrong:
            violations.append(Violation(rule, var.where, 1, wrong))
    return values, violations
