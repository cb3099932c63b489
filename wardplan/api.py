"""The calls that join files to the checker and the solvers."""

from __future__ import annotations

import os
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from wardplan.core.base import Values
from wardplan.core.errors import Fault, InputError, ModelError
from wardplan.core.model import Model
from wardplan.core.places import to_json
from wardplan.core.result import Result, Verdict
from wardplan.dcsp.repair import Change, Repair, changes_between, mend
from wardplan.distributed.cluster import Cluster
from wardplan.instances.events import apply_events
from wardplan.instances.files import PathLike, check_writable, write_atomically
from wardplan.instances.problems import save_problem
from wardplan.instances.registry import outside_writer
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
from wardplan.models.bare import as_problem
from wardplan.models.problem import Problem, Subject, unwrap
from wardplan.propagators import checker
from wardplan.reports.content import Report
from wardplan.reports.study import save_study
from wardplan.solvers.reading import Schedule as Schedule
from wardplan.solvers.reading import read as read
from wardplan.solvers.registry import MethodLike
from wardplan.solvers.run import Watcher
from wardplan.solvers.study import Study

_REPORTS = {".html": "wardplan.reports.page", ".xlsx": "wardplan.reports.workbook"}


def check(subject: Subject, schedule: Schedule, *, encoding: str | None = None) -> Verdict:
    """Score a schedule against every rule.

    No solver has a say in the score. If rules have helper variables, their best values are found
    first.

    Args:
        subject: A problem or a bare Model.
        schedule: A result, a schedule file, a list of rows, or a value for each variable, as a
            dict or in the order of their creation.
        encoding: A text file's encoding, if it is not recognised.

    Example:
        ```python
        verdict = wardplan.check(roster, "march.xlsx")
        print(verdict.valid, verdict.costs, [x.message for x in verdict.violations])
        ```
    """
    return checked(subject, schedule, encoding)[1]


def checked(
    subject: Subject, schedule: Schedule, encoding: str | None = None
) -> tuple[Values, Verdict]:
    """A schedule's values, and the verdict on it."""
    values, malformed = read(subject, schedule, encoding)
    verdict = checker.check(unwrap(subject)[0], values)
    return values, replace(verdict, violations=[*malformed, *verdict.violations])


def repair(
    problem: Problem[Any],
    schedule: Schedule,
    events: PathLike | Mapping[str, Any],
    method: MethodLike = "auto",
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
    """Mend a schedule after events, such as a sick call, with the fewest changes.

    Nothing that began before `now` is changed. Without a `now`, the days before the first event are
    changed only if there is no other way; see `Repair.earlier`.

    Args:
        problem: The problem that the schedule was made for. For a bare Model, use `DynamicModel`.
        schedule: The schedule to mend: anything that `check` takes.
        events: An events file, or a dict with the same keys.
        method: A method's name, or a function of your own. Here `auto` means `least-change`.
        now: The present moment, if the events do not give it.
        encoding: The encoding of the text files, if it is not recognised.
        change_cost: What one change costs at the first priority level. With this, changes are
            traded against the other costs, instead of having a level of their own.
        time_limit: Seconds of wall time for the whole call.
        workers: How many threads to use; by default one for each core.
        seed: The seed for the method's random choices.
        options: The method's settings, as `--set` gives them.
        progress: Called with a `Progress` many times a second.
        cluster: Where an agent method runs: a `Cluster`, a scheduler's address, or "local".

    Returns:
        The new schedule with its `changes`. Its `problem` is the problem after the events.

    Example:
        ```python
        mended = wardplan.repair(roster, "march.json", "events.yaml")
        for change in mended.changes:
            print(change.what, change.before, "->", change.after)
        ```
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
    """How a schedule differs from an earlier one, as `edits` gives it.

    Attributes:
        changes: Each difference, with `what`, `where`, `before` and `after`.
        costs: For each rule whose cost has changed, the new cost less the old.
        levels: For each priority level, the new value less the old.
    """

    changes: Sequence[Change]
    costs: Mapping[str, float]
    levels: Sequence[float]

    def to_json(self) -> dict[str, Any]:
        """The attributes as a dict of JSON's types."""
        found: dict[str, Any] = to_json({**vars(self), "changes": list(map(vars, self.changes))})
        return found


def edits(
    problem: Subject,
    schedule: Schedule,
    against: Schedule | None = None,
    *,
    encoding: str | None = None,
) -> Edits | None:
    """List what has changed in a schedule since an earlier version, and what that costs.

    Args:
        problem: A problem or a bare Model.
        schedule: The schedule as it is now: anything that `check` takes.
        against: The earlier schedule. A workbook that wardplan wrote needs none, because it keeps a
            copy of the schedule that it was written with.
        encoding: The encoding of `schedule`, if it is a text file and that is not recognised.

    Returns:
        The differences, or None if there is no earlier schedule to compare with.
    """
    subject, problem = problem, as_problem(problem)
    before = None if against is None else read(subject, against)[0]
    if before is None and isinstance(schedule, str | os.PathLike) and is_workbook(schedule):
        # The problem may have changed too much since for the old schedule to fit it.
        with suppress(InputError):
            before = read(subject, read_schedule(problem, schedule, sheet=ORIGINAL)[0])[0]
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
    problem: Subject,
    schedule: Schedule,
    path: PathLike,
    *,
    against: Schedule | None = None,
    encoding: str | None = None,
) -> Verdict:
    """Write a report on a schedule, whether or not the schedule is valid.

    Args:
        problem: A problem or a bare Model.
        schedule: Anything that `check` takes.
        path: The file to write: a page (`.html`) or a workbook (`.xlsx`).
        against: An earlier schedule. The report shows what has changed since; see `edits`.
        encoding: The encoding of `schedule`, if it is a text file and that is not recognised.

    Returns:
        The checker's verdict on the schedule.

    Example:
        ```python
        wardplan.report(roster, "edited.xlsx", "march.html", against="march.json")
        ```
    """
    problem = as_problem(problem)
    outside_writer(path, None, list(_REPORTS))
    check_writable(path)
    values, verdict = checked(problem, schedule, encoding)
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


def save(problem: Subject | Study, path: PathLike, schedule: Schedule | None = None) -> None:
    """Write a schedule, a problem or a study to a file, which is replaced atomically.

    Args:
        problem: A problem, a bare Model, or the `Study` that `compare` gave.
        path: The file to write. Its extension picks the format; `.mzn` gives the model in MiniZinc.
        schedule: Anything that `check` takes. Without one, the problem's own data is written.

    Example:
        ```python
        wardplan.save(roster, "march.xlsx", result)  # the schedule
        wardplan.save(roster, "ward.yaml")  # the problem
        ```
    """
    if isinstance(problem, Study):
        save_study(problem, Path(path))
    elif not isinstance(problem, Problem | Model):
        raise ModelError("Give the problem first, as in save(roster, 'roster.json', result).")
    elif is_model_file(path):
        from wardplan.solvers.minizinc.writer import Writer

        write_atomically(path, Writer(unwrap(problem)[0]).text())
    elif schedule is None:
        if isinstance(problem, Model):
            raise ModelError("A bare Model has no data to save. Give a schedule, or a .mzn file.")
        save_problem(problem, path)
    elif Path(path).suffix.lower() in _REPORTS:
        report(problem, schedule, path)
    else:
        holder = as_problem(problem)
        outside_writer(path, type(holder), SCHEDULE_SUFFIXES)
        result = schedule if isinstance(schedule, Result) else None
        save_schedule(holder, holder.schedule(_whole(holder, schedule)), path, result)
