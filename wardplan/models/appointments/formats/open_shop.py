"""Taillard's open-shop text: `jobs machines`, then a row of durations for each job."""

from __future__ import annotations

import re
from typing import Any

from wardplan import InputError
from wardplan.formats import Document
from wardplan.models import Fault


def _numbers(line: int, text: str, expected: int) -> list[int]:
    fields = re.split(r"[\s,;]+", text.strip(" \t,;\xa0"))
    for field in fields:
        if not field.isdecimal():
            raise InputError(
                Fault(f"{field!r} is not a duration", "Write a whole number.", line=line)
            )
    if len(fields) != expected:
        raise InputError(
            Fault(f"this row has {len(fields)} numbers", f"It needs {expected}.", line=line)
        )
    return list(map(int, fields))


def read(text: str) -> Document:
    lines = [(n, line) for n, line in enumerate(text.split("\n"), 1) if line.strip()[:1] not in "#"]
    jobs, machines = _numbers(*lines[0], 2)
    if len(lines) - 1 != jobs:
        problem = f"{jobs} jobs are announced, but {len(lines) - 1} rows follow"
        fix = "Is the file cut short?" if len(lines) <= jobs else "Correct the first line."
        raise InputError(Fault(problem, fix, line=lines[0][0]))
    rows = [_numbers(*line, machines) for line in lines[1:]]
    for (line, _), row in zip(lines[1:], rows, strict=True):
        if not any(row):
            raise InputError(Fault("this job has no work", "Remove its row.", line=line))
    names = [f"M{number + 1}" for number in range(machines)]
    patients: list[dict[str, Any]] = [
        {
            "id": f"J{job}",
            "appointments": [
                {"type": m, "minutes": d} for m, d in zip(names, row, strict=True) if d
            ],
        }
        for job, row in enumerate(rows, 1)
    ]
    # A schedule with no needless idling ends within the longest job plus the busiest machine.
    horizon = max(map(sum, rows), default=0) + max(map(sum, zip(*rows, strict=True)), default=0)
    tree = {
        "name": "Open shop",
        "days": horizon // 1440 + 1,
        "step_minutes": 1,
        "objective": "makespan",
        "workplaces": [{"id": name, "offers": [{"type": name, "minutes": 1}]} for name in names],
        "patients": patients,
    }
    return Document(tree, {("patients", i): line for i, (line, _) in enumerate(lines[1:])}, False)
