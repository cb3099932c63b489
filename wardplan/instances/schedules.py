"""Reads and writes schedules, and reads the events that disturb them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from pydantic import create_model

from wardplan.core.base import Values
from wardplan.core.places import to_json
from wardplan.core.result import Result, Violation
from wardplan.instances import native
from wardplan.instances.files import PathLike, file_error, write_atomically
from wardplan.instances.problems import faults_in, read_document, writer_for
from wardplan.instances.registry import SCHEDULE_FORMATS
from wardplan.models.data import Data
from wardplan.models.events import Disturbance
from wardplan.models.problem import Problem
from wardplan.models.validation import validate


@cache
def _file_schema(row_type: Any) -> Any:
    # `result` records how the schedule was made. Nothing is read from it.
    return create_model(
        "File", __base__=Data, schedule=(tuple[row_type, ...], ()), result=(Any, None)
    )


def read_schedule(
    problem: Problem[Any], path: PathLike, *, encoding: str | None = None
) -> tuple[Values, list[Violation]]:
    kind, document = read_document(path, SCHEDULE_FORMATS, None, encoding)
    if kind != problem.kind or "schedule" not in document.tree:
        fix = "Give a file that `wardplan solve --out` wrote."
        raise file_error(path, f"is not a schedule for a {problem.kind} problem", fix)
    with faults_in(path, document):
        return problem.assignment(validate(_file_schema(problem.row_type), document.tree).schedule)


def apply_events(
    problem: Problem[Any], rows: Sequence[Data], events: PathLike | Mapping[str, Any]
) -> Disturbance:
    if isinstance(events, Mapping):
        return problem.disturb(rows, validate(problem.events_type, dict(events)))
    kind, document = read_document(events, {}, None, None)
    if kind != problem.kind or "events" not in document.tree:
        fix = f"It needs `problem: {problem.kind}` and a list of `events`."
        raise file_error(events, "does not hold events for this problem", fix)
    with faults_in(events, document):
        return problem.disturb(rows, validate(problem.events_type, document.tree))


def save_schedule(
    problem: Problem[Any], rows: Sequence[Data], path: PathLike, result: Result | None = None
) -> None:
    if writer := writer_for(path, SCHEDULE_FORMATS, problem.kind):
        with faults_in(path):
            text = writer.write(problem, rows)
    else:
        body: dict[str, Any] = {}
        if result:
            body["result"] = {key: x for key, x in result.to_json().items() if key != "stats"}
            body["result"] |= to_json(problem.lists(problem.assignment(rows)[0]))
        filled = ({key: x for key, x in vars(row).items() if x is not None} for row in rows)
        text = native.render(path, problem.kind, {**body, "schedule": to_json(list(filled))})
    write_atomically(path, text)
