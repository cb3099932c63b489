"""Small clinics, and schedules written as text."""

import wardplan as wp
from wardplan.models.appointments import Appointments

MORNING = {"start": "08:00", "end": "10:00"}
WORKPLACES = [
    {"id": "CT", "open": MORNING, "offers": [{"type": "ct", "minutes": 30, "change_minutes": 30},
                                             {"type": "xray", "minutes": 30}]},
    {"id": "XR", "open": MORNING, "offers": [{"type": "xray", "minutes": 60}]},
]  # fmt: skip


def clinic(*rules, workplaces=WORKPLACES, days=1, **patients_and_fields):
    """Upper-case keywords are patients: `A="ct xray"`, or a dict of their fields."""
    fields = {key: x for key, x in patients_and_fields.items() if not key[0].isupper()}
    patients = [
        {"id": key, **({"appointments": x.split()} if isinstance(x, str) else x)}
        for key, x in patients_and_fields.items()
        if key[0].isupper()
    ]
    data = {"start": "2027-03-01", "step_minutes": 30, "days": days, **fields}
    return Appointments({**data, "workplaces": workplaces, "patients": patients, "rules": rules})


def at(clock):
    return clock if " " in clock else f"2027-03-01 {clock}"


def bookings(*texts):
    """Each text is like `A ct CT 08:00`."""
    keys = "patient", "appointment", "workplace", "start"
    rows = [dict(zip(keys, text.split(maxsplit=3), strict=True)) for text in texts]
    return [{**row, "start": at(row["start"])} for row in rows]


def broken_rules(problem, *texts):
    return [violation.rule for violation in wp.check(problem, bookings(*texts)).violations]


def slots(result):
    return {
        f"{row.patient} {row.appointment}": row.workplace and f"{row.workplace} {row.start:%H:%M}"
        for row in result.schedule
    }
