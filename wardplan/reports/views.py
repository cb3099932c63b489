"""Finds the terminal view of each problem's schedule."""

from __future__ import annotations

from typing import Any

from rich.console import Console

from wardplan.core.base import Values
from wardplan.models.problem import Problem
from wardplan.reports import bookings, roster_grid

_VIEWS: dict[str, Any] = {"roster": roster_grid, "appointments": bookings}


def print_schedule(console: Console, problem: Problem[Any], values: Values) -> None:
    _VIEWS[problem.kind].print_schedule(console, problem, values)
