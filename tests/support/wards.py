"""Small wards, and rosters written as text."""

import datetime as dt

import wardplan as wp
from wardplan.models.roster import Assignment, Roster, Ward

SHIFTS = [
    {"id": "E", "start": "07:00", "end": "15:00", "tags": ["day"]},
    {"id": "L", "start": "14:00", "end": "22:00", "tags": ["day"]},
    {"id": "N", "start": "22:00", "end": "07:00"},
]


def ward(*rules, staff=("A",), days=7, **fields):
    """By default one nurse, for the week from Monday 1 March 2027."""
    people = [{"id": person} if isinstance(person, str) else person for person in staff]
    data = {"start": "2027-03-01", "shifts": SHIFTS, **fields}
    return Roster(Ward(staff=people, days=days, rules=rules, **data))


def rows(roster, **people):
    """`A="E . N"` as schedule rows. A cell may be `E+L` or `E:charge`."""
    return [
        Assignment(person=person, day=day.id, shift=shift, task=task or None)
        for person, text in people.items()
        for day, cell in zip(roster.days, text.split(), strict=False)
        if cell != "."
        for shift, _, task in (part.partition(":") for part in cell.split("+"))
    ]


def verdict(roster, **people):
    return wp.check(roster, rows(roster, **people))


def broken(roster, **people):
    return [violation.message for violation in verdict(roster, **people).violations]


def march(day):
    return dt.date(2027, 3, day)
