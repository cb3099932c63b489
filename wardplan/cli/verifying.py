"""The `compare` and `explain` commands."""

from __future__ import annotations

from wardplan import api
from wardplan.cli.process import BROKEN, DONE, OUT_OF_TIME
from wardplan.cli.session import EXIT, Session
from wardplan.core.errors import Fault, InputError
from wardplan.reports import findings, terminal
from wardplan.solvers.explain import method as explaining


def compare(session: Session) -> int:
    args = session.args
    methods = [name.strip() for name in args.methods.split(",") if name.strip()]
    if not methods and not args.schedule:
        raise InputError(Fault("there is nothing to compare", "Give --methods or --schedule."))
    problem = session.load()
    session.keep_work()
    with terminal.live_progress(session.err) as progress:
        comparison = api.compare(
            problem,
            methods,
            schedules=args.schedule or (),
            time_limit=session.remaining,
            seeds=range(args.seed, args.seed + args.seeds),
            workers=args.workers,
            options=session.settings,
            progress=progress,
            cluster=session.cluster,
        )
    findings.print_comparison(session.out, comparison)
    session.emit(comparison.to_json())
    if comparison.reference.status == "infeasible":
        return BROKEN
    found = comparison.reference.found or any(item.valid for item in comparison.results)
    return DONE if found else OUT_OF_TIME


def explain(session: Session) -> int:
    args = session.args
    problem = session.load()
    session.keep_work()
    with session.err.status("Looking for a conflict"):
        explanation = explaining.explain(
            problem, time_limit=session.remaining, workers=args.workers, seed=args.seed
        )
    findings.print_explanation(session.out, explanation)
    session.emit(explanation.to_json())
    return EXIT[explanation.status]
