"""Each problem's schedule as grids, Gantt charts and tables, for the page and the workbook."""

from __future__ import annotations

import pkgutil
from typing import Any

from wardplan.core.base import Values
from wardplan.core.result import Verdict
from wardplan.models.problem import Problem
from wardplan.reports.figures.parts import Figure

_MAKERS = {
    "roster": "rosters:roster",
    "transport": "rosters:transport",
    "teams": "theatres:teams",
    "blocks": "theatres:blocks",
    "surgery": "theatres:surgery",
    "appointments": "patients:appointments",
    "admissions": "admissions:admissions",
}


def figures_of(problem: Problem[Any], values: Values, verdict: Verdict) -> list[Figure]:
    make = pkgutil.resolve_name(f"{__name__}.{_MAKERS[problem.kind]}")
    return list(make(problem, values, verdict))
