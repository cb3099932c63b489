"""Block plans, surgery days and teams on a terminal."""

from __future__ import annotations

from rich.console import Console

from wardplan.core.base import Values
from wardplan.core.places import show_value
from wardplan.models.blocks import Blocks
from wardplan.models.surgery import Surgery
from wardplan.models.surgery.cases import ROLES
from wardplan.models.teams import Teams
from wardplan.reports import roster_grid
from wardplan.reports.terminal import print_table, say


def print_blocks(console: Console, plan: Blocks, values: Values) -> None:
    for first in range(0, len(plan.days), 7):
        days = list(plan.days[first : first + 7])
        rows = [
            [
                room.id,
                *(
                    plan.show(v, v.value(values)) if v.value(values) else "."
                    for v in plan.holder[room, days]
                ),
            ]
            for room in plan.rooms
        ]
        print_table(console, ["Room", *map(str, days)], rows)
        console.print()
    totals = [
        [w.id, plan.room_days(w).value(values), plan.utility(w).value(values)] for w in plan.wards
    ]
    print_table(console, ["Ward", "Room-days", "Utility"], totals, right=[1, 2])
    console.print()


def print_surgery(console: Console, theatres: Surgery, values: Values) -> None:
    operations = theatres.schedule(values)
    roles = [role for role in ("surgeon", *ROLES) if any(getattr(row, role) for row in operations)]
    rows = [
        [
            row.room,
            show_value(row.start),
            f"{row.end:%H:%M}",
            row.request,
            theatres.case(row.request).type.id,
            *(getattr(row, role) or "" for role in roles),
        ]
        for row in operations
    ]
    print_table(console, ["Room", "Start", "End", "Request", "Type", *map(str.title, roles)], rows)
    say(console, f"\n{len(operations)} of {len(theatres.cases())} requests are planned.\n")


def print_teams(console: Console, department: Teams, values: Values) -> None:
    roster_grid.print_schedule(console, department, values)
    treatments = {row.treatment: row for row in department.schedule(values) if row.treatment}
    for turn in department.turns:
        rows = sorted((treatments[job.id] for job in turn.jobs), key=lambda row: str(row.start))
        lines = []
        for team in turn.teams:
            if names := [
                department.show(v, v.value(values))
                for v in team.members.values()
                if v.value(values)
            ]:
                work = [
                    f"{r.start:%H:%M} {r.treatment} {r.room or ''}".strip()
                    for r in rows
                    if r.team == team.id
                ]
                lines.append(f"  {team.id}. {', '.join(names)}: {'; '.join(work) or 'nothing'}")
        if unplaced := [str(row.treatment) for row in rows if row.team is None]:
            lines.append(f"  Not placed, for the planner: {', '.join(unplaced)}")
        say(console, f"{turn.day}, {turn.shift.id}", "bold")
        say(console, "\n".join(lines or ["  no team"]))
    console.print()
