"""An admissions plan on a terminal: who comes in on each day, and who is left waiting."""

from __future__ import annotations

from rich.console import Console

from wardplan.core.base import Values
from wardplan.models.admissions import Admissions
from wardplan.reports.terminal import say


def print_schedule(console: Console, hospital: Admissions, values: Values) -> None:
    by_day: dict[int, list[str]] = {}
    for stay in hospital.admissions():
        room, theatre = (hospital.show(x, x.value(values)) for x in (stay.room, stay.theatre))
        text = f"{stay.id} ({room}, {theatre})" if stay.admitted.value(values) else stay.id
        by_day.setdefault(stay.day.value(values), []).append(text)
    titles = [*map(str, hospital.days), "Not admitted"]
    for day, patients in sorted(by_day.items()):
        say(console, titles[day], "bold")
        say(console, f"  {', '.join(patients)}")
    say(console, "\nThe nurses of each room are in the files that --out writes.\n")
