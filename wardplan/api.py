"""The calls that join files to the checker and the solvers."""

from __future__ import annotations

import os
import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from wardplan.core.base import Values
from wardplan.core.errors import Fault, InputError, ModelError
from wardplan.core.places import to_json
from wardplan.core.result import Result, Verdict, Violation
from wardplan.dcsp.repair import Change, Repair, changes_between, mend
from wardplan.distributed.cluster import Cluster, connected
from wardplan.distributed.spread import Spread
from wardplan.instances.events import apply_events
from wardplan.instances.files import PathLike, check_writable, write_atomically
from wardplan.instances.problems import save_problem
from wardplan.instances.registry import SCHEDULE_FORMATS, outside_writer
from wardplan.instances.schedules import (
    SCHEDULE_SUFFIXES,
    read_rows,
    read_schedule,
    save_schedule,
)
from wardplan.instances.sheets.schedule import ORIGINAL
from wardplan.instances.sheets.tables import is_workbook
from wardplan.instances.sources import faults_in
from wardplan.models import past
from wardplan.models.data import Data
from wardplan.models.problem import Problem, Subject, unwrap
from wardplan.models.validation import validate
from wardplan.propagators import checker
from wardplan.reports.content import Report
from wardplan.solvers import compare as comparing
from wardplan.solvers.minizinc.writer import Writer
from wardplan.solvers.run import Watcher

# A result, a schedule file, a schedule's rows, or a value for each variable.
Schedule = Result | PathLike | Sequence[Data] | checker.Assignment

_REPORTS = {".html": "wardplan.reports.page", ".xlsx": "wardplan.reports.workbook"}


def read(
    subject: Subject, schedule: Schedule, encoding: str | None = None
) -> tuple[Values, list[Violation]]:
    """Any form of schedule as values, with what is wrong that the values cannot show."""
    model, problem = unwrap(subject)
    given: Any = schedule
    if isinstance(schedule, Result):
        if not schedule.found:
            raise ModelError(f"The status is {schedule.status}, so there is no schedule.")
        given = (
            schedule.values if problem is None or schedule.schedule is None else schedule.schedule
        )
    if isinstance(given, str | os.PathLike):
        if problem is None:
            raise ModelError("A bare Model has no schedule files. Give a value for each variable.")
        return read_schedule(problem, given, encoding=encoding)
    if (
        problem
        and isinstance(given, list | tuple)
        and all(isinstance(x, Data | dict) for x in given)
    ):
        return problem.assignment([validate(problem.row_type, row) for row in given])
    return checker.as_values(model, given), []


def check(subject: Subject, schedule: Schedule, *, encoding: str | None = None) -> Verdict:
    """Score a schedule against every rule, without a solver."""
    return _checked(subject, schedule, encoding)[1]


def _checked(
    subject: Subject, schedule: Schedule, encoding: str | None = None
) -> tuple[Values, Verdict]:
    values, malformed = read(subject, schedule, encoding)
    verdict = checker.check(unwrap(subject)[0], values)
    return values, replace(verdict, violations=[*malformed, *verdict.violations])


def compare(
    subject: Subject,
    methods: Iterable[str] | str = (),
    *,
    schedules: Iterable[Schedule] | Mapping[str, Schedule] = (),
    time_limit: float = 60,
    seeds: Iterable[int] = (0,),
    workers: int | None = None,
    options: Mapping[str, Any] | None = None,
    progress: Watcher | None = None,
    cluster: Cluster | str | None = None,
) -> comparing.Comparison:
    """Run methods, once for each seed, and score schedules, against the exact solver.

    `time_limit` is for all of it. Each option goes to the methods that take it. With a `cluster`,
    the methods' runs are spread over its workers.
    """
    if not isinstance(schedules, Mapping):
        schedules = {
            str(item) if isinstance(item, str | os.PathLike) else f"schedule {number}": item
            for number, item in enumerate(schedules, 1)
        }
    given = [
        comparing.given_schedule(unwrap(subject)[0], name, *_checked(subject, schedule))
        for name, schedule in schedules.items()
    ]
    deadline = time.monotonic() + time_limit
    with nullcontext() if cluster is None else connected(cluster) as connection:
        return comparing.compare(
            subject,
            methods.split(",") if isinstance(methods, str) else methods,
            given,
            runner=Spread(connection) if connection else comparing.OneByOne(workers, progress),
            time_limit=max(0, deadline - time.monotonic()),
            seeds=seeds,
            options=options or {},
            workers=workers,
            progress=progress,
        )


def repair(
    problem: Problem[Any],
    schedule: Schedule,
    events: PathLike | Mapping[str, Any],
    method: str = "auto",
    *,
    now: Any = None,
    encoding: str | None = None,
    change_cost: float | None = None,
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    progress: Watcher | None = None,
    cluster: Cluster | str | None = None,
) -> Repair:
    """Mend a schedule after `events`, a file or a dict of the same keys, with the fewest changes.

    Nothing that began before `now`, given here or with the events, is changed. Without one, the
    days before the first event are changed only if there is no other way; see `Repair.earlier`.
    With a `change_cost`, a change is instead worth that much of the first level's cost.
    """
    started = time.monotonic()
    if not isinstance(problem, Problem):
        raise ModelError("Events belong to a problem. For a bare Model, use DynamicModel.")
    values = _whole(problem, schedule, encoding)
    change, happened = apply_events(
        problem, problem.schedule(values), events, now=now, encoding=encoding
    )
    since = past.first_day(problem, values, happened)
    return mend(
        change.problem.model,
        change.previous,
        change.fresh,
        method,
        problem=change.problem,
        spared=list(past.left_alone(change.problem, change.previous, since)) if since else (),
        change_level=change.problem.change_level,
        change_cost=change_cost,
        time_limit=max(0, time_limit - (time.monotonic() - started)),
        workers=workers,
        seed=seed,
        options=options,
        progress=progress,
        cluster=cluster,
    )


def _whole(problem: Problem[Any], schedule: Schedule, encoding: str | None = None) -> Values:
    values, malformed = read(problem, schedule, encoding)
    if malformed:
        raise InputError(
            *(Fault(item.message, "Correct the schedule first.") for item in malformed)
        )
    return values


@dataclass(frozen=True)
class Edits:
    """How a schedule differs from an earlier one: in its cells, and in each rule's cost."""

    changes: Sequence[Change]
    costs: Mapping[str, float]
    levels: Sequence[float]

    def to_json(self) -> dict[str, Any]:
        found: dict[str, Any] = to_json({**vars(self), "changes": list(map(vars, self.changes))})
        return found


def edits(
    problem: Problem[Any],
    schedule: Schedule,
    against: Schedule | None = None,
    *,
    encoding: str | None = None,
) -> Edits | None:
    """What has changed since `against`. A workbook remembers the schedule that it was written
    with; for anything else, with nothing to go against, this gives None."""
    before = None if against is None else read(problem, against)[0]
    if before is None and isinstance(schedule, str | os.PathLike) and is_workbook(schedule):
        # The problem may have changed too much since for the old schedule to fit it.
        with suppress(InputError):
            before = read_schedule(problem, schedule, sheet=ORIGINAL)[0]
    if before is None:
        return None
    after = read(problem, schedule, encoding)[0]
    old, new = (checker.check(problem.model, values) for values in (before, after))
    costs = {rule: round(cost - old.costs[rule], 9) for rule, cost in new.costs.items()}
    return Edits(
        list(changes_between(problem.model, before, after, (), problem)),
        {rule: rise for rule, rise in costs.items() if rise},
        [round(a - b, 9) for a, b in zip(new.levels, old.levels, strict=True)],
    )


def report(
    problem: Problem[Any],
    schedule: Schedule,
    path: PathLike,
    *,
    against: Schedule | None = None,
    encoding: str | None = None,
) -> Verdict:
    """Write a schedule's report, valid or not, as a page (.html) or a workbook (.xlsx)."""
    outside_writer(path, {}, None, list(_REPORTS))
    check_writable(path)
    values, verdict = _checked(problem, schedule, encoding)
    if Path(path).suffix.lower() == ".xlsx":
        # It is read back as a schedule, so it must not lose rows that values cannot hold.
        _whole(problem, schedule, encoding)
    record = schedule.to_json() if isinstance(schedule, Result) else None
    if isinstance(schedule, str | os.PathLike):
        record = read_rows(type(problem), schedule, problem, encoding=encoding).record
    content = Report.of(problem, values, verdict, record)
    if since := edits(problem, schedule, against, encoding=encoding):
        content = replace(content, changes=since.changes)
    with faults_in(path):
        rendered = import_module(_REPORTS[Path(path).suffix.lower()]).render(content)
    write_atomically(path, rendered)
    return verdict


def is_model_file(path: PathLike) -> bool:
    return Path(path).suffix.lower() == ".mzn"


def save(problem: Subject, path: PathLike, schedule: Schedule | None = None) -> None:
    """Write a schedule of the problem, or with none the problem itself. The extension picks the
    format, and the file is replaced atomically. A `.mzn` file gets the model in MiniZinc."""
    if is_model_file(path):
        write_atomically(path, Writer(unwrap(problem)[0]).text())
    elif not isinstance(problem, Problem):
        raise ModelError("Give the problem first, as in save(roster, 'roster.json', result).")
    elif schedule is None:
        save_problem(problem, path)
    elif Path(path).suffix.lower() in _REPORTS:
        report(problem, schedule, path)
    else:
        outside_writer(path, SCHEDULE_FORMATS, problem.kind, SCHEDULE_SUFFIXES)
        result = schedule if isinstance(schedule, Result) else None
        save_schedule(problem, problem.schedule(_whole(problem, schedule)), path, result)
