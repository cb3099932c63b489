"""Turns values into postings, and back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wardplan import InputError, Var, Violation
from wardplan.models import REFUSED, Fault, Values, collect, refuse, unknown
from wardplan.models.roster import Assignment
from wardplan.models.teams.data import Posting
from wardplan.models.teams.vocabulary import TeamsVocabulary


def from_values(
    department: TeamsVocabulary, values: Values, shifts: Sequence[Assignment]
) -> list[Posting]:
    """The roster's rows `shifts`, each with its team, and then a row for each treatment."""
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
        for row in shifts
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


def _check(department: TeamsVocabulary, row: Posting) -> None:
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


def _read(department: TeamsVocabulary, row: Posting) -> tuple[dict[Var, int], str]:
    """A row's post or slot, then any room; and what is wrong that those values cannot show."""
    if not row.team:
        return {department.job(row.treatment).var: REFUSED}, ""
    turn = department.turn(row.day, row.shift)
    if row.person:
        position, number = department.number(row.person)
        return {turn.teams[row.team - 1].members[position]: number}, ""
    job = department.job(row.treatment)
    value, wrong = job.options[row.team - 1].nearest(department.minute(row.start))
    found = {job.var: value or REFUSED}
    if row.room and job.room is not None:
        found[job.room] = 1 + department.data.rooms.index(row.room)
    return found, wrong if job in turn.jobs else f"belongs to {job.data.shift} on {job.data.day}"


def exact_values(department: TeamsVocabulary, row: Posting) -> dict[Var, int]:
    """What a pin says of a team or a treatment."""
    _check(department, row)
    found, wrong = _read(department, row)
    if wrong:
        raise InputError(Fault(f"{row.treatment}: {wrong}", "Choose another slot."))
    return found


def shifts_in(department: TeamsVocabulary, rows: Sequence[Posting]) -> list[Assignment]:
    """Check the names in all `rows`, and give those of people as the rows of a roster."""
    refuse(collect(lambda row: _check(department, row), rows, "schedule"))
    return [
        Assignment(person=row.person, day=row.day, shift=row.shift) for row in rows if row.person
    ]


def fill_teams(
    department: TeamsVocabulary, rows: Sequence[Posting], values: Values
) -> list[Violation]:
    """Write the teams, slots and rooms of `rows` into `values`, and give what does not fit."""
    violations = []
    for row in (row for row in rows if row.team):
        found, wrong = _read(department, row)
        first = next(iter(found))
        wrong = "is given twice" if first.value(values) else wrong
        for var, value in found.items():
            values[var.index] = var.value(values) or value
        if wrong:
            rule = "Whole teams" if row.person else "A proper slot"
            violations.append(Violation(rule, first.where, 1, wrong))
    return violations
