"""The block plan, and how each ward fares."""

from __future__ import annotations

from collections.abc import Iterator

from wardplan.models import Values
from wardplan.models.blocks.vocabulary import BlockVocabulary
from wardplan.models.figures import Cell, Figure, Grid, Line, Table, palette, spread


def figures(plan: BlockVocabulary, values: Values) -> Iterator[Figure]:
    """The grid of rooms and days for `values`, a table of the wards, and a fairness chart."""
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
