"""Blocks, the surgery day, surgical teams, and the public case log."""

import random
import statistics
import tempfile
import time
from pathlib import Path

from common import DATA, command, header, row, run_parts

import wardplan
from wardplan.solvers.registry import prepare
from wardplan.solvers.run import new_search
from wardplan.solvers.staged import stage_search

LOG_MAPPING = {
    "columns": {
        "id": "Encounter ID",
        "room": "OR Suite",
        "ward": "Service",
        "start": "OR Schedule",
        "minutes": "Booked Time (min)",
    },
    "date_order": "month-first",
    "open": {"start": "07:00", "end": "15:00"},
    "turnover_minutes": 15,
}


def timed(function, *arguments, **keywords):
    started = time.monotonic()
    return function(*arguments, **keywords), time.monotonic() - started


def blocks(args):
    header("variant", "objective", "proved", "worst s")
    for variant in "original", "sparse", "dense":
        for objective in "total", "worst_off":
            plans = (
                wardplan.generate("blocks", variant=variant, objective=objective, seed=seed)
                for seed in range(args.seeds)
            )
            runs = [timed(wardplan.solve, plan, time_limit=5) for plan in plans]
            proved = sum(result.status == "optimal" for result, _ in runs)
            row(variant, objective, f"{proved} of {len(runs)}", max(s for _, s in runs))


def emergencies(problem, result, count=7):
    chance = random.Random(0)
    for planned in chance.sample(result.schedule, count):
        request = problem.case(planned.request).request
        event = {"event": "emergency", "id": "E", "type": request.type, "minutes": 60}
        events = {"now": f"2027-03-01 {chance.randint(8, 11):02}:05", "events": [event]}
        yield timed(wardplan.repair, problem, result, events, time_limit=5)


def surgery(args):
    header(
        "seed", "method", "utility", "bound", "gap %", "emergencies fitted", "median s", "worst s"
    )
    for seed in range(args.seeds):
        problem = wardplan.generate("surgery-day", seed=seed)
        for method in ["auto", "cpsat"][: 2 if seed == 0 else 1]:
            result = wardplan.solve(problem, method, time_limit=args.time_limit)
            gap = result.found and result.bound and 100 * (1 - result.objective / result.bound)
            repairs = list(emergencies(problem, result)) if method == "auto" else []
            seconds = [s for _, s in repairs]
            fitted = f"{sum(repair.found for repair, _ in repairs)} of {len(repairs)}"
            more = (fitted, statistics.median(seconds), max(seconds)) if repairs else ("", "", "")
            row(seed, method, result.objective, result.bound, gap, *more)


def long_list(args):
    header("patients", "utility", "bound", "s", "MB")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "day.json")
        wardplan.save(wardplan.generate("surgery-day", patients=5000), path)
        run = command("solve", path, "--time-limit", args.time_limit)
    row(5000, run.answer["objective"], run.answer["bound"], run.seconds, round(run.megabytes))


def teams(args):
    """Each stage is solved again alone, on what dispatch made of the stages before it."""
    problem, built = timed(wardplan.generate, "teams")
    quick, seconds = timed(wardplan.solve, problem, "dispatch")
    best = wardplan.solve(problem, time_limit=args.time_limit)
    header("method", "levels", "s")
    row("making the model", "", built)
    row("dispatch", quick.levels, seconds)
    row("auto", best.levels, best.seconds)
    header("stage", "dispatch", "cpsat", "bound")
    stages = problem.stages()
    for turn, stage in enumerate(stages):
        search = new_search(problem.model, args.time_limit / 4, None, 0)
        inner = stage_search(search, stages, turn, quick.values)
        inner.keep(given := inner.scorer.score(quick.values))
        inner.attempt(prepare("cpsat", {}))
        costs = given.costs[0], inner.best.costs[0], inner.findings.bounds[0]
        row(stage.name, *(x if x is None else inner.model.reported(x) for x in costs))


def log(args):
    path = DATA / "case-log" / "2022_Q1_OR_Utilization.csv"
    header("schedule", "days", "days with a clash", "room-hours", "overtime hours", "days proved")
    for pooled in False, True:
        days = list(wardplan.import_cases(path, {**LOG_MAPPING, "pool_rooms": pooled}).values())
        if not pooled:
            verdicts = [wardplan.check(day.problem, day.booked) for day in days]
            _log_row("as booked", verdicts, "")
        results = [wardplan.solve(day.problem, time_limit=args.time_limit / 60) for day in days]
        pairs = [(day, result) for day, result in zip(days, results, strict=True) if result.found]
        verdicts = [wardplan.check(day.problem, result) for day, result in pairs]
        proved = sum(result.status == "optimal" for result in results)
        _log_row("ours, any room" if pooled else "ours, the service's rooms", verdicts, proved)


def _log_row(name, verdicts, proved):
    clashes = sum(any(x.rule == "One operation in a room" for x in v.violations) for v in verdicts)
    hours = [
        sum(v.costs[rule] for v in verdicts) / 60 for rule in ("Room minutes", "Overtime minutes")
    ]
    row(name, len(verdicts), clashes, *hours, proved)


if __name__ == "__main__":
    run_parts(__doc__, [blocks, surgery, long_list, teams, log])
