"""Turns values into operations, and back."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from wardplan import InputError, Var, Violation
from wardplan.models import Fault, Values, collect, refuse
from wardplan.models.surgery.data import Operation
from wardplan.models.surgery.rules.built_in import STAFF_FOR_THE_SHIFT
from wardplan.models.surgery.vocabulary import SurgeryVocabulary


def _staff_at(theatres: SurgeryVocabulary, room: str, start: int) -> dict[str, Var]:
    for session in theatres.sessions:
        if session.room.id == room and start in range(*session.span):
            return session.staff
    return {}


def from_values(theatres: SurgeryVocabulary, values: Values) -> list[Operation]:
    """The operations that `values` stand for, by room and then by start."""
    rows, label = [], theatres.timeline.label
    for room in theatres.rooms.items:
        for case in theatres.cases():
            option = case.option(value := case.var.value(values))
            if option and option.place is room:
                start = option.start(value)
                posts = {"surgeon": case.surgeon, **_staff_at(theatres, room.id, start)}
                people = {
                    k: theatres.show(v, v.value(values))
                    for k, v in posts.items()
                    if v is not None and v.value(values)
                }
                times = {"start": label(start), "end": label(start + option.minutes)}
                rows.append((start, Operation(request=case.id, room=room.id, **times, **people)))
    order = theatres.rooms.position
    return [row for _, row in sorted(rows, key=lambda pair: (order[pair[1].room], pair[0]))]


def _read(theatres: SurgeryVocabulary, row: Operation) -> tuple[dict[Var, int], str]:
    """The values that the row gives, and what is wrong with it that they cannot show."""
    case, room = theatres.case(row.request), theatres.rooms.one(row.room, "room")
    start = theatres.timeline.minute(row.start, "start")
    option = next((option for option in case.options if option.place is room), None)
    if option is None:
        return {}, theatres.unsuitable(case.request, room) or "is deferred"
    value, wrong = option.nearest(start)
    if value is None:
        return {}, wrong
    found = {case.var: value}
    posts = {"surgeon": case.surgeon, **_staff_at(theatres, room.id, start)}
    for role, people in {"surgeon": theatres.surgeons, **theatres.staff}.items():
        if (name := getattr(row, role)) is not None:
            number = 1 + people.position[people.one(name, role).id]
            if (var := posts.get(role)) is not None:
                found[var] = number
    return found, wrong


def exact_values(theatres: SurgeryVocabulary, row: Operation) -> dict[Var, int]:
    """The values that a pinned `row` fixes. A row that fits no slot exactly is refused."""
    found, wrong = _read(theatres, row)
    if wrong:
        raise InputError(Fault(f"{row.request}: {wrong}", "Choose another slot."))
    return found


def to_values(
    theatres: SurgeryVocabulary, rows: Sequence[Operation]
) -> tuple[Values, list[Violation]]:
    """The values that `rows` stand for, and what is wrong with rows that no value can show."""
    values, violations = np.zeros(len(theatres.model.variables), dtype=np.int64), []

    def read(row: Operation) -> None:
        found, wrong = _read(theatres, row)
        if values[theatres.case(row.request).var.index]:
            found, wrong = {}, "is listed twice"
        if wrong:
            violations.append(Violation("A proper slot", {"request": row.request}, 1, wrong))
        for var, value in found.items():
            if (earlier := var.value(values)) not in (0, value):
                detail = f"{theatres.show(var, earlier)}, and then {theatres.show(var, value)}"
                violations.append(Violation(STAFF_FOR_THE_SHIFT, var.where, 1, detail))
            else:
                values[var.index] = value

    refuse(collect(read, rows, "schedule"))
    return values, violations
