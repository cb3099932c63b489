"""The `repair` and `simulate` commands."""

from __future__ import annotations

from wardplan import api
from wardplan.cli.session import DONE, Session
from wardplan.cli.solving import finish, prepare_outputs, search_seconds
from wardplan.heuristics import simulation
from wardplan.instances.problems import check_problem_path
from wardplan.reports import terminal


def repair(session: Session) -> int:
    args = session.args
    settings, problem = session.settings, session.load()
    prepare_outputs(session, problem)
    if args.out_problem:
        check_problem_path(args.out_problem, problem.kind)
        session.check_output(args.out_problem, folder=not args.out_problem.suffix)
    with terminal.live_progress(session.err) as progress:
        mended = api.repair(
            problem,
            args.schedule,
            args.events,
            args.method,
            change_cost=args.change_cost,
            time_limit=search_seconds(session, problem),
            workers=args.workers,
            seed=args.seed,
            options=settings,
            progress=progress,
            cluster=session.cluster,
        )
    assert mended.problem
    if args.out_problem:
        api.save(mended.problem, args.out_problem)
    code = finish(session, mended.problem, mended)
    if args.out_problem:
        session.wrote(args.out_problem)
    return code


def simulate(session: Session) -> int:
    args = session.args
    settings, problem = session.settings, session.load()
    prepare_outputs(session, problem)
    with session.err.status("Replaying the arrivals"):
        found = simulation.simulate(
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
    for path in args.out or ():
        api.save(found.problem, path, found.schedule)
        session.wrote(path)
    session.emit(found.to_json())
    return DONE
