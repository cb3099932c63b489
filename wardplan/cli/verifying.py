"""The `compare` and `explain` commands."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from wardplan import comparing
from wardplan.cli.outputs import same_file
from wardplan.cli.process import BROKEN, DONE, OUT_OF_TIME
from wardplan.cli.session import EXIT, Session
from wardplan.core.errors import Fault, InputError
from wardplan.core.options import Typed, default_options
from wardplan.instances.files import file_error
from wardplan.instances.problems import find_preset
from wardplan.reports import findings, terminal
from wardplan.reports.study import save_study, shortfall_files
from wardplan.solvers.explain import method as explaining
from wardplan.solvers.study import Study


def compare(session: Session) -> int:
    """One instance gets a table of its runs; several get a table of methods, and a folder."""
    args = session.args
    if not args.methods.strip(", ") and not args.schedule:
        raise InputError(Fault("there is nothing to compare", "Give --methods or --schedule."))
    if bool(args.files) == bool(args.preset):
        raise InputError(Fault("it is not clear what to compare on", "Give FILE or --preset."))
    subject, seeds, options = _instances(session)
    if many := isinstance(subject, dict):
        session.check_output(args.out, folder=True)
    session.keep_work()
    with terminal.live_progress(session.err) as progress:
        found = comparing.compare(
            subject,
            args.methods,
            schedules=args.schedule or (),
            time_limit=session.remaining,
            seeds=seeds,
            workers=args.workers,
            options=options,
            progress=progress,
            cluster=session.cluster,
        )
    if many:
        return _finish_study(session, found)
    findings.print_comparison(session.out, found)
    session.emit(found.to_json())
    if found.reference.status == "infeasible":
        return BROKEN
    return DONE if found.reference.found or any(x.valid for x in found.results) else OUT_OF_TIME


def _instances(session: Session) -> tuple[Any, Iterable[int], dict[str, str]]:
    """What to compare on, the seeds for the methods, and their settings."""
    args, settings = session.args, session.settings
    seeds = range(args.seed, args.seed + args.seeds)
    if not args.preset:
        loaded = {str(file): session.load(file) for file in args.files}
        return loaded if len(args.files) > 1 else loaded.popitem()[1], seeds, settings
    known = default_options(find_preset(args.preset))
    own = {
        key: list(map(Typed, settings.pop(key).split(",")))
        for key in list(settings)
        if key.replace("-", "_") in known
    }
    made = comparing.generate_many(args.preset, seeds=seeds, rules=args.rules or (), **own)
    return made, [args.seed], settings


def _finish_study(session: Session, study: Study) -> int:
    written: list[Path] = []

    def write(folder: Path) -> None:
        for path in shortfall_files(study, folder).values():
            # An instance that an earlier comparison saved may be one of this one's inputs.
            if any(same_file(path, file) for file in session.args.files or ()):
                raise file_error(path, "is an input too, which would be lost")
        written.extend(save_study(study, folder))

    folder = session.write(session.args.out, write)
    findings.print_study(session.out, study)
    for path in written:
        session.wrote(path)
    answer = study.to_json()
    for method, path in shortfall_files(study, folder).items() if folder else ():
        answer["shortfalls"][method]["file"] = str(path)
    session.emit({**answer, "files": list(map(str, written))})
    return DONE if any(run.valid for run in study.results) else OUT_OF_TIME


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
