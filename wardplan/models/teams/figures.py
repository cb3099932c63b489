"""Gantt charts of the treatments, and each shift's teams."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from wardplan.models.figures import Bar, Cell, Figure, Gantt, Table, lanes, palette
from wardplan.models.teams.vocabulary import TeamsVocabulary


def figures(department: TeamsVocabulary, rows: Sequence[Any]) -> Iterator[Figure]:
    """The schedule's `rows` by room and by person, its teams, and what was not placed."""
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
