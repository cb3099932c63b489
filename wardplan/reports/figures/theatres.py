"""The block plan, and Gantt charts of the surgery day and of teams."""

from __future__ import annotations

from collections.abc import Iterator

from wardplan.core.base import Values
from wardplan.core.result import Verdict
from wardplan.models.blocks import Blocks
from wardplan.models.surgery import Surgery
from wardplan.models.surgery.cases import ROLES
from wardplan.models.teams import Teams
from wardplan.reports.figures.parts import (
    Bar,
    Cell,
    Figure,
    Gantt,
    Grid,
    Line,
    Table,
    lanes,
    palette,
    spread,
)
from wardplan.reports.figures.rosters import roster


def blocks(plan: Blocks, values: Values, verdict: Verdict) -> Iterator[Figure]:
    colours = palette(ward.id for ward in plan.wards)
    names = ["", *colours]
    lines = [
        Line(
            Cell(room.id, place={"room": room.id, "day": None}),
            room.name,
            [
                Cell(name := names[v.value(values)], colours.get(name, ""), v.where)
                for v in plan.holder[room]
            ],
        )
        for room in plan.rooms
    ]
    yield Grid("Block plan", "room", plan.days, lines)
    rows = [
        [
            w.id,
            plan.room_days(w).value(values),
            w.min_days,
            w.max_days,
            plan.utility(w).value(values),
        ]
        for w in plan.wards
    ]
    header = ["Ward", "Room-days", "Needs", "Can use", "Utility"]
    yield Table("Wards", header, rows, [{"ward": ward.id} for ward in plan.wards])
    utilities = [plan.utility(ward).value(values) for ward in plan.wards]
    yield spread("Fairness between wards", {"Utility": utilities})


def surgery(theatres: Surgery, values: Values, verdict: Verdict) -> Iterator[Figure]:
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


def teams(department: Teams, values: Values, verdict: Verdict) -> Iterator[Figure]:
    yield from roster(department, values, verdict)
    rows = department.schedule(values)
    members: dict[tuple[object, ...], list[str]] = {}
    for row in (row for row in rows if row.person and row.team):
        members.setdefault((row.day, row.shift, row.team), []).append(row.person)
    placed = [row for row in rows if row.treatment and row.team]
    colours = palette(sorted(department.job(row.treatment).data.kind for row in placed))
    by_room, by_person = [], list[tuple[str, Bar]]()
    for row in placed:
        kind, team = (
            department.job(row.treatment).data.kind,
            members.get((row.day, row.shift, row.team), []),
        )
        cell = Cell(row.treatment, colours[kind], {"treatment": row.treatment})
        detail = ", ".join(filter(None, [kind, row.room, f"team {row.team}", *team]))
        bar = Bar(department.minute(row.start), department.minute(row.end), cell, detail)
        by_room.append((row.room, bar))
        by_person += [(name, bar) for name in team]
    legend = {name: colour for name, colour in colours.items() if name}
    yield Gantt(
        "By room", department.timeline, lanes("room", department.data.rooms, by_room), legend
    )
    yield Gantt(
        "By person",
        department.timeline,
        lanes("staff", department.directory.by_id, by_person),
        legend,
    )
    listed = [
        [str(department.day(day)), shift, team, ", ".join(x)]
        for (day, shift, team), x in members.items()
    ]
    places = [dict(zip(("day", "shift", "team"), key, strict=True)) for key in members]
    yield Table("Teams", ["Day", "Shift", "Team", "Members"], listed, places)
    left = [row for row in rows if row.treatment and not row.team]
    unplaced = [[row.treatment, str(department.day(row.day)), row.shift] for row in left]
    yield Table(
        "Not placed",
        ["Treatment", "Day", "Shift"],
        unplaced,
        [{"treatment": x.treatment} for x in left],
    )
