"""Turns what a planner marked as kept into pins, for any problem."""

from __future__ import annotations

import os
from dataclasses import replace

from wardplan.core.base import Values
from wardplan.core.errors import Fault, InputError, ModelError
from wardplan.instances.files import PathLike, file_error
from wardplan.instances.schedules import read_rows
from wardplan.instances.sources import faults_in
from wardplan.models.bare import as_problem
from wardplan.models.problem import Subject
from wardplan.models.selection import refuse


def pin(problem: Subject, path: PathLike, *, encoding: str | None = None) -> Values:
    """Pin the cells and rows that a planner has marked as kept in a schedule file.

    A row is marked by yes in its column `keep`, and a cell of a grid by a final `*`. What a kept
    row leaves blank stays free.

    Args:
        problem: The problem or Model to add the pins to. It is changed in place.
        path: The schedule file.
        encoding: A text file's encoding, if it is not recognised.

    Returns:
        The values of the whole file, which make a good hint.

    Example:
        ```python
        result = wardplan.solve(roster, hint=wardplan.pin(roster, "draft.xlsx"))
        ```
    """
    problem = as_problem(problem)
    if not isinstance(path, str | os.PathLike):
        raise ModelError(
            f"`pin` takes the path of a file, not a {type(path).__name__}. "
            "To pin rows, use `problem.pin_rows(rows)`."
        )
    file = read_rows(type(problem), path, problem, encoding=encoding)
    if not (file.kept or file.kept_blank):
        fix = "Write yes in a row's column `keep`, or end a cell of the grid with *."
        raise file_error(path, "has nothing marked as kept", fix)
    with faults_in(path, file.document):
        whole = problem.assignment(file.rows)[0]
        anyway, fix = problem.assignment([])[1], "These cannot be kept as they stand."
        refuse(Fault(x.message, fix) for x in problem.assignment(file.kept)[1] if x not in anyway)
        places = (
            {k: x for k, x in vars(cell).items() if x is not None} for cell in file.kept_blank
        )
        empty = problem.grid.blank if problem.grid else {}
        try:
            blanks = [problem.row_type(**place, **empty) for place in places]
        except InputError:
            text, fix = "this problem cannot keep a cell empty", "Mark only cells that are filled."
            refuse(Fault(text, fix, ("kept_blank", i)) for i in range(len(file.kept_blank)))
        try:
            problem.pin_rows([*blanks, *file.kept])
        except InputError as error:
            # The kept rows were read above, so what is wrong is the place of an empty cell.
            refuse(replace(x, path=("kept_blank", *x.path[1:2])) for x in error.faults)
    return whole
