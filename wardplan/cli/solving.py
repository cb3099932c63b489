"""The `solve` and `check` commands."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from wardplan import api
from wardplan.cli.session import BROKEN, DONE, EXIT, Session
from wardplan.core.model import Model
from wardplan.core.result import Result
from wardplan.instances.problems import writer_for
from wardplan.instances.registry import SCHEDULE_FORMATS
from wardplan.models.problem import Problem
from wardplan.reports import terminal, views
from wardplan.solvers import run

# Kept back from the search to print and write the answer, per variable and per output.
_WRITING_SECONDS = 1e-5


def solve(session: Session) -> int:
    args = session.args
    settings = session.settings
    try:
        problem = session.load()
    except TimeoutError:
        nothing = Result("unknown", "min", [], None, 0, args.method, {}, {}, Model(), None)
        return finish(session, None, nothing)
    check_outputs(session, problem)
    hint = api.read(problem, args.hint, args.encoding)[0] if args.hint else None
    with terminal.live_progress(session.err) as progress:
        result = run.solve(
            problem,
            args.method,
            time_limit=search_seconds(session, problem),
            workers=args.workers,
            seed=args.seed,
            hint=hint,
            options=settings,
            progress=progress,
        )
    return finish(session, problem, result)


def check_outputs(session: Session, problem: Problem[Any]) -> None:
    for path in session.args.out or ():
        writer_for(path, SCHEDULE_FORMATS, problem.kind)
        session.check_output(path)


def search_seconds(session: Session, problem: Problem[Any]) -> float:
    outputs = 1 + len(session.args.out or ())
    return max(0, session.remaining - _WRITING_SECONDS * outputs * len(problem.model.variables))


def finish(session: Session, problem: Problem[Any] | None, result: Result) -> int:
    stats = {**result.stats, "reading_seconds": round(session.elapsed - result.seconds, 3)}
    result = replace(result, seconds=round(session.elapsed, 3), stats=stats)
    written = []
    if problem and result.values is not None:
        # Files first: a closed pipe must not cost the user their schedule.
        for path in session.args.out or ():
            api.save(problem, path, result)
            written.append(path)
        if not session.args.json:
            views.print_schedule(session.out, problem, result.values)
    terminal.print_result(session.out, result)
    for path in written:
        session.wrote(path)
    session.emit(result.to_json())
    return EXIT[result.status]


def check(session: Session) -> int:
    args = session.args
    verdict = api.check(session.load(), args.schedule, encoding=args.encoding)
    terminal.print_verdict(session.out, verdict, penalties=args.penalties)
    session.emit(verdict.to_json())
    return DONE if verdict.valid else BROKEN
