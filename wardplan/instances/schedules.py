"""Reads and writes schedules, and reads the events that disturb them."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import time
from functools import cache, partial
from pathlib import Path
from typing import Any

from pydantic import create_model

from wardplan.core.base import Values
from wardplan.core.errors import Fault, InputError, InputWarning, KeyPath
from wardplan.core.places import to_json
from wardplan.core.result import Result, Violation
from wardplan.instances import native
from wardplan.instances.documents import Document, warn
from wardplan.instances.files import PathLike, file_error, write_atomically
from wardplan.instances.references import is_named, resolve_names
from wardplan.instances.registry import outside_writer, schedule_formats
from wardplan.instances.sheets.reading import SheetReader
from wardplan.instances.sheets.schedule import (
    GRID_DAYS,
    KEEP,
    KEPT_BLANK,
    SCHEDULE,
    read_schedule_sheet,
    schedule_sheet,
)
from wardplan.instances.sheets.shapes import Shape, shape_of
from wardplan.instances.sheets.writing import Table, as_table, to_csv
from wardplan.instances.sources import Source, faults_in
from wardplan.models.bare import BareModel
from wardplan.models.calendar import Calendar, DayLabel
from wardplan.models.data import Data, Id
from wardplan.models.problem import Problem
from wardplan.models.validation import validate

# The workbook and the page are made by `reports`.
SCHEDULE_SUFFIXES = (*native.WRITERS, ".csv", ".xlsx", ".html")
_MOST_CURVE_POINTS = 200


@cache
def _blank_schema(across: str) -> Any:
    """An empty cell of a grid that is marked as kept."""
    fields: Any = {across: (Id | None, None), "day": (DayLabel, ...)}
    return create_model("Blank", __base__=Data, **fields)


@cache
def _file_schema(row_type: Any, blank: Any) -> Any:
    row = create_model(row_type.__name__, __base__=row_type, keep=(bool | None, None))
    # `result` records how the schedule was made. Only the report reads it.
    fields: Any = {"schedule": (tuple[row, ...], ()), "kept_blank": (tuple[blank, ...], ())}
    fields["grid_days"] = tuple[DayLabel, ...], ()
    return create_model("File", __base__=Data, **fields, result=(Any, None))


@dataclass(frozen=True)
class ScheduleFile:
    """`kept` has the rows that are marked so; in a file with no place for marks, all of them."""

    rows: list[Any]
    kept: list[Any]
    kept_blank: Sequence[Data]
    # The days of a grid, which include those on which nobody works.
    days: Sequence[DayLabel]
    record: Any
    document: Document


def read_rows(
    kind: type[Problem[Any]],
    path: PathLike,
    problem: Problem[Any] | None = None,
    *,
    encoding: str | None = None,
    sheet: str = SCHEDULE,
) -> ScheduleFile:
    """The rows of a schedule file. Given the `problem`, names in them become its ids."""

    @cache
    def is_known(text: str) -> bool:
        if isinstance(problem, BareModel):
            return text in problem.named
        return problem is not None and is_named(problem.data, text)

    def fill(reader: SheetReader, root: Shape) -> None:
        row = root.fields[SCHEDULE].item
        if row and (found := schedule_sheet(reader, sheet)):
            ids = kind.grid.ids(problem) if kind.grid and problem else ()
            read_schedule_sheet(reader, found, kind.grid, row, ids, is_known)

    blank = _blank_schema(kind.grid.across if kind.grid else "id")
    schema, formats = _file_schema(kind.row_type, blank), partial(schedule_formats, kind)
    source = partial(Source, formats, lambda _: schema, table=SCHEDULE, fill=fill)
    found, document = source(encoding=encoding, kind=kind.kind, **_dates(problem)).read(path)
    if found != kind.kind or SCHEDULE not in document.tree:
        fix = "Give a file that `wardplan solve --out` wrote."
        raise file_error(path, f"is not a schedule for the problem {kind.kind}", fix)
    if problem and document.numbers_days:
        labels = {str(day.index): day.id for day in problem.calendar.days}
        for row in (row for row in document.tree[SCHEDULE] if "day" in row):
            row["day"] = labels.get(str(row["day"]), row["day"])
    if problem:
        for table, row_type in (SCHEDULE, kind.row_type), (KEPT_BLANK, blank):
            resolve_names(document, table, shape_of(row_type), problem.data)
    with faults_in(path, document):
        file = validate(schema, document.tree)
        if problem and not document.numbers_days:
            _check_day_numbers(file, document, problem.calendar)
    plain, marks = kind.row_type.model_construct, [row.keep for row in file.schedule]
    rows = [plain(**{k: x for k, x in vars(row).items() if k != KEEP}) for row in file.schedule]
    unmarked = all(mark is None for mark in marks) and not file.kept_blank
    kept = [row for row, mark in zip(rows, marks, strict=True) if mark or unmarked]
    return ScheduleFile(rows, kept, file.kept_blank, file.grid_days, file.result, document)


def _check_day_numbers(file: Any, document: Document, calendar: Calendar) -> None:
    """Days count from 0 and people count from 1, so only a file with a day 0 is beyond doubt."""
    days: list[tuple[KeyPath, Any]] = [((GRID_DAYS, i), x) for i, x in enumerate(file.grid_days)]
    for table in () if days else (SCHEDULE, KEPT_BLANK):
        rows = enumerate(getattr(file, table))
        days += [((table, i, "day"), getattr(row, "day", None)) for i, row in rows]
    numbered = [(path, day) for path, day in days if isinstance(day, int)]
    if not numbered or any(day == 0 for _, day in numbered):
        return
    path, day = numbered[0]
    if calendar.dated:
        fix = f"The problem has dates, so write each day as one, such as {calendar.start}."
        raise InputError(Fault(f"the day {day} is a bare number", fix, path))
    if file.grid_days and day == 1:
        fix = "Days count from 0. If this is the first day, number the columns from 0."
        warn([document.locate(Fault("the day 1 was read as the second day", fix, path))])


def _dates(problem: Problem[Any] | None) -> dict[str, Any]:
    return {"date_order": problem.date_order, "dated": problem.calendar.dated} if problem else {}


def read_schedule(
    problem: Problem[Any], path: PathLike, *, encoding: str | None = None, sheet: str = SCHEDULE
) -> tuple[Values, list[Violation]]:
    """A schedule file's values, and what is wrong with it that no variable could hold."""
    file = read_rows(type(problem), path, problem, encoding=encoding, sheet=sheet)
    with faults_in(path, file.document):
        values, violations = problem.assignment(file.rows)
    if sheet == SCHEDULE and "end" in problem.row_type.model_fields:
        _note_ends(path, file.rows, problem.schedule(values))
    return values, violations


def _note_ends(path: PathLike, given: Sequence[Any], understood: Sequence[Any]) -> None:
    """`end` is for the reader, so say when it has been edited in vain."""

    def rest(row: Data) -> tuple[Any, ...]:
        return tuple(value for key, value in vars(row).items() if key != "end")

    ends = {rest(row): row.end for row in understood}
    for row in (row for row in given if row.end not in (None, ends.get(rest(row), row.end))):
        text = f"what starts at {row.start} ends at {ends[rest(row)]}, not {row.end}"
        warnings.warn(f"{path}: {text}. Only `start` is read.", InputWarning, stacklevel=2)


def _written(row: Data) -> dict[str, Any]:
    """The fields of a row, with a clock time as text, such as 07:30."""
    return {key: f"{x:%H:%M}" if isinstance(x, time) else x for key, x in vars(row).items()}


def as_rows(problem: Problem[Any], rows: Sequence[Data]) -> Table:
    """A table that reads back, with a column to mark rows as kept. Its header has the version."""
    columns = [*problem.row_type.model_fields, KEEP, f"# wardplan {native.VERSION}"]
    return as_table(list(map(_written, rows)), columns)


def record_of(problem: Problem[Any], rows: Sequence[Data], result: Result) -> dict[str, Any]:
    curve = result.stats.get("curve", [])
    thinned = curve[::-1][:: 1 + len(curve) // _MOST_CURVE_POINTS][::-1]
    fields = {key: x for key, x in result.to_json().items() if key != "stats"}
    record: dict[str, Any] = to_json(
        {**fields, "curve": thinned, **problem.lists(problem.assignment(rows)[0])}
    )
    return record


def save_schedule(
    problem: Problem[Any], rows: Sequence[Data], path: PathLike, result: Result | None = None
) -> None:
    content: str | bytes
    if writer := outside_writer(path, type(problem), (*native.WRITERS, ".csv")):
        with faults_in(path):
            content = writer.write(problem, rows)
    elif Path(path).suffix.lower() == ".csv":
        content = to_csv(as_rows(problem, rows))
    else:
        body: dict[str, Any] = {"result": record_of(problem, rows, result)} if result else {}
        filled = ({key: x for key, x in _written(row).items() if x is not None} for row in rows)
        content = native.render(path, problem.kind, {**body, SCHEDULE: to_json(list(filled))})
    write_atomically(path, content)
