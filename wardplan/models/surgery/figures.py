"""Gantt charts of the surgery day."""

from __future__ import annotations

from collections.abc import Iterator

from wardplan.models import Values, show_value
from wardplan.models.figures import Bar, Cell, Figure, Gantt, Table, lanes, palette
from wardplan.models.surgery.vocabulary import ROLES, SurgeryVocabulary


def figures(theatres: SurgeryVocabulary, values: Values) -> Iterator[Figure]:
    """Gantt charts of `values` by room and by person, and the requests met for each ward."""
    rows = theatres.schedule(values)
    cases = [theatres.case(row.request) for row in rows]
    colours = palette(sorted(case.ward or "" for case in cases))
    bars = [
        Bar(
            case.start.value(values),
            case.end.value(values),
            Cell(case.id, colours[case.ward or ""], {"request": case.id}),
            ", ".join(filter(None, [case.ward, case.type.id, row.room, row.surgeon])),
        )
        for row, case in zip(rows, cases, strict=True)
    ]
    legend = {name: colour for name, colour in colours.items() if name}
    by_room = lanes(
        "room", theatres.rooms.by_id, zip((row.room for row in rows), bars, strict=True)
    )
    yield Gantt("By room", theatres.timeline, by_room, legend)
    staff = (
        (getattr(row, role), bar)
        for role in ("surgeon", *ROLES)
        for row, bar in zip(rows, bars, strict=True)
    )
    yield Gantt("By person", theatres.timeline, lanes("surgeon", (), staff), legend)
    wards = dict.fromkeys(case.ward for case in theatres.cases())
    counts = [
        [w or "All", sum(c.ward == w for c in cases), sum(c.ward == w for c in theatres.cases())]
        for w in wards
    ]
    yield Table("Requests met", ["Ward", "Planned", "On the list"], counts)


def operating_list(theatres: SurgeryVocabulary, values: Values) -> Table:
    """Each room's operations in order, with their staff."""
    operations = theatres.schedule(values)
    roles = [role for role in ("surgeon", *ROLES) if any(getattr(row, role) for row in operations)]
    rows = [
        [
            row.room,
            show_value(row.start),
            f"{row.end:%H:%M}",
            row.request,
            theatres.case(row.request).type.id,
            *(getattr(row, role) for role in roles),
        ]
        for row in operations
    ]
    title = f"{len(operations)} of {len(theatres.cases())} requests are planned"
    return Table(title, ["Room", "Start", "End", "Request", "Type", *map(str.title, roles)], rows)
