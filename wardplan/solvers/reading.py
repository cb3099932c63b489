"""Takes a schedule in any of the forms that a user or a user's method may give it."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import Any

from wardplan.core.base import Values
from wardplan.core.errors import ModelError
from wardplan.core.result import Result, Violation
from wardplan.instances.files import PathLike
from wardplan.instances.schedules import read_schedule
from wardplan.models.bare import as_problem
from wardplan.models.data import Data
from wardplan.models.problem import Subject, unwrap
from wardplan.models.validation import validate
from wardplan.propagators.checker import Assignment
from wardplan.solvers.helpers import complete

# A result, a schedule file, a schedule's rows, or a value for each variable.
Schedule = Result | PathLike | Sequence[Data] | Assignment


def _is_row(item: object) -> bool:
    return isinstance(item, Data | dict)


def read(
    subject: Subject, schedule: Schedule, encoding: str | None = None, seconds: float | None = None
) -> tuple[Values, list[Violation]]:
    """A schedule's values, with what is wrong that the values cannot show.

    Helper variables get their best values, within so many `seconds`.
    """
    model, problem = unwrap(subject)
    given: Any = schedule
    wrong: list[Violation] = []
    if isinstance(schedule, Result):
        if not schedule.found:
            raise ModelError(f"The status is {schedule.status}, so there is no schedule.")
        as_rows = problem is not None and schedule.schedule is not None
        given = schedule.schedule if as_rows else schedule.values
    if isinstance(given, str | os.PathLike):
        given, wrong = read_schedule(as_problem(subject), given, encoding=encoding)
    elif isinstance(given, list | tuple) and (problem or given) and all(map(_is_row, given)):
        holder = as_problem(subject)
        given, wrong = holder.assignment([validate(holder.row_type, row) for row in given])
    return complete(model, given, seconds=seconds), wrong
