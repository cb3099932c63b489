"""Finds the terminal view of each problem's schedule."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from rich.console import Console

from wardplan.core.base import Values
from wardplan.models.problem import Problem
from wardplan.reports import admissions, bookings, roster_grid, theatres, transport

_VIEWS: dict[str, Callable[[Console, Any, Values], None]] = {
    "roster": roster_grid.print_schedule,
    "appointments": bookings.print_schedule,
    "blocks": theatres.print_blocks,
    "surgery": theatres.print_surgery,
    "teams": theatres.print_teams,
    "transport": transport.print_schedule,
    "admissions": admissions.print_schedule,
}


def print_schedule(console: Console, problem: Problem[Any], values: Values) -> None:
    _VIEWS[problem.kind](console, problem, values)
