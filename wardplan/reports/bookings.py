"""Appointments on a terminal: each workplace's list, and who was refused and why."""

from __future__ import annotations

import datetime as dt

from rich.console import Console

from wardplan.core.base import Values
from wardplan.core.places import show_value
from wardplan.models.appointments import Appointments
from wardplan.models.appointments.metrics import utilisation
from wardplan.reports.terminal import percent, say


def print_schedule(console: Console, clinic: Appointments, values: Values) -> None:
    rows = clinic.schedule(values)
    for place in clinic.workplaces:
        here = sorted(
            (r for r in rows if r.workplace == place.id), key=lambda r: clinic.minute(r.start)
        )
        say(console, f"{place.id} {place.name}".strip(), "bold")
        lines = []
        for row in here:
            end = f"{row.end:%H:%M}" if isinstance(row.end, dt.datetime) else row.end
            lines.append(f"  {show_value(row.start)} to {end}  {row.patient}: {row.appointment}")
        say(console, "\n".join(lines or ["  nothing"]))
    if refused := {row.patient: row.reason for row in rows if row.workplace is None}:
        say(console, f"Refused: {len(refused)} of {len(clinic.patients)}", "bold")
        say(console, "\n".join(f"  {name}: {reason}" for name, reason in refused.items()))
    say(console, f"\nUtilisation {percent(utilisation(clinic, values))}\n")
