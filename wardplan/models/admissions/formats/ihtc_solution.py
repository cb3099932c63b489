"""The solution files of the Integrated Healthcare Timetabling Competition 2024."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from wardplan.formats import Document, to_json
from wardplan.models.admissions.data import Placement
from wardplan.models.admissions.formats.ihtc import NOT_ADMITTED, Keys, Translation
from wardplan.models.admissions.problem import Admissions

_PATIENT = {"id": "patient", "admission_day": "day", "room": "room", "operating_theater": "theatre"}
_SHIFT = {"day": "day", "shift": "shift", "rooms": "rooms"}
_SOLUTION: Keys = {
    "patients": ("patients", _PATIENT),
    "nurses": ("nurses", {"id": "nurse", "assignments": ("shifts", _SHIFT)}),
}


def read(text: str) -> Document:
    file = Translation(text, _SOLUTION).document
    rows: list[tuple[int, dict[str, Any]]] = []
    for i, patient in enumerate(file.tree["patients"]):
        row = {"patient": patient["patient"]} if patient["day"] == NOT_ADMITTED else patient
        rows.append((file.lines["patients", i], row))
    for i, nurse in enumerate(file.tree["nurses"]):
        for k, shift in enumerate(nurse["shifts"]):
            rooms, line = shift.pop("rooms"), file.lines["nurses", i, "shifts", k]
            for room in rooms if isinstance(rooms, list) else [rooms]:
                rows.append((line, {"nurse": nurse["nurse"], **shift, "room": room}))
    lines: Any = {("schedule", i): line for i, (line, _) in enumerate(rows)}
    return Document(
        {"schedule": [row for _, row in rows]}, lines, own_keys=False, numbers_days=True
    )


def write(hospital: Admissions, rows: Sequence[Placement]) -> str:
    patients = []
    rooms: dict[str, dict[tuple[int, Any], list[Any]]] = {x: {} for x in hospital.nurses.by_id}
    for row in rows:
        day = None if row.day is None else hospital.calendar.day(row.day).index
        if row.nurse and day is not None:
            rooms[row.nurse].setdefault((day, row.shift), []).append(row.room)
        else:
            fields = vars(row) | {"day": NOT_ADMITTED if day is None else day}
            patients.append({k: fields[x] for k, x in _PATIENT.items() if fields[x] is not None})
    nurses = [
        {
            "id": nurse,
            "assignments": [
                {"day": d, "shift": s, "rooms": x} for (d, s), x in sorted(own.items())
            ],
        }
        for nurse, own in rooms.items()
    ]
    return to_json({"patients": patients, "nurses": nurses})
