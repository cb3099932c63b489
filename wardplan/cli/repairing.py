"""The `repair` and `simulate` commands."""

from __future__ import annotations

from functools import partial
from itertools import filterfalse

import wardplan
from wardplan import api
from wardplan.cli.process import DONE
from wardplan.cli.session import Session
from wardplan.cli.solving import finish, keeping_what_came_first, prepare_outputs, search_seconds
from wardplan.core.errors import Fault, InputError
from wardplan.instances.problems import check_problem_path
from wardplan.models.problem import Problem
from wardplan.reports import terminal


def repair(session: Session) -> int:
    args = session.args
    settings, problem = session.settings, session.load()
    if not isinstance(problem, Problem):
        fix = "Change the model and solve it with --hint, or use DynamicModel in Python."
        raise InputError(Fault("a bare Model has no events", fix, file=str(args.file)))
    if args.out_problem:
        check_problem_path(args.out_problem, type(problem))
        session.check_output(args.out_problem, folder=not args.out_problem.suffix)
    prepare_outputs(session, problem)
    session.keep_work()
    with keeping_what_came_first(session), terminal.live_progress(session.err) as progress:
        mended = api.repair(
            problem,
            args.schedule,
            args.events,
            args.method,
            now=args.now,
            encoding=args.encoding,
            change_cost=args.change_cost,
            time_limit=search_seconds(session, problem),
            workers=args.workers,
            seed=args.seed,
            options=settings,
            progress=progress,
            cluster=session.cluster,
        )
    written = args.out_problem and session.write(
        args.out_problem, partial(api.save, mended.problem)
    )
    code = finish(session, mended.problem, mended)
    session.wrote(written)
    return code


def simulate(session: Session) -> int:
    args = session.args
    settings, problem = session.settings, session.load()
    prepare_outputs(session, problem)
    session.keep_work()
    with session.err.status("Replaying the arrivals"):
        found = wardplan.simulate(
            problem,  # type: ignore[arg-type]
            args.method,
            time_limit=session.remaining,
            workers=args.workers,
            seed=args.seed,
            options=settings,
        )
    shares = [terminal.percent(x) for x in (found.refused, found.size, found.utilisation)]
    headers = ["Arrivals", "Refused", "Solution size", "Utilisation", "Seconds"]
    terminal.print_table(session.out, headers, [[found.arrivals, *shares, found.seconds]], range(5))
    for path in filterfalse(api.is_model_file, args.out or ()):
        session.wrote(session.write(path, lambda x: api.save(found.problem, x, found.schedule)))
    session.emit(found.to_json())
    return DONE
