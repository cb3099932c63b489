"""A hospital's plan on a terminal: each ward's roster, and each vehicle's passengers."""

from __future__ import annotations

from rich.console import Console

from wardplan.core.base import Values
from wardplan.core.places import show_value
from wardplan.models.transport import Transport
from wardplan.reports import roster_grid
from wardplan.reports.terminal import say


def print_schedule(console: Console, hospital: Transport, values: Values) -> None:
    for ward in hospital.wards:
        roster_grid.print_schedule(console, ward, values)
    runs: dict[str, list[str]] = {}
    for item in hospital.lists(values)["vehicles"]:
        vehicle = f"{item['type']} {item['vehicle']}" if item["vehicle"] else "no seat"
        towns, people = ", ".join(item["towns"]), ", ".join(item["passengers"])
        line = f"  {item['line']}, {vehicle} ({towns}): {people}"
        runs.setdefault(f"{show_value(item['day'])}, {item['shift']}, {item['run']}", []).append(
            line
        )
    for run, lines in runs.items():
        say(console, run, "bold")
        say(console, "\n".join(lines))
    console.print()
