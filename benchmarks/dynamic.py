"""Repair times and moves, Ventili's nine experiments, and the effort of GIRA and nogoods."""

import random
import statistics
import time

from common import header, row, run_parts

import wardplan
from wardplan.models.appointments.metrics import utilisation


def timed_repairs(cases, method, limit):
    found = []
    for problem, schedule, events in cases:
        started = time.monotonic()
        repair = wardplan.repair(problem, schedule, events, method, time_limit=limit)
        found.append((repair, time.monotonic() - started))
    return found


def report_repairs(cases, limit):
    header("method", "valid", "first level", "moves", "proved least", "median s", "worst s")
    for method in "auto", "local-changes", "cpsat":
        found = timed_repairs(cases, method, limit)
        valid = [repair for repair, _ in found if repair.found]
        means = [statistics.fmean(x) if valid else None
                 for x in ([r.objective for r in valid], [r.moves for r in valid])]  # fmt: skip
        proved = sum(repair.stats["least_change_proved"] for repair in valid)
        seconds = [seconds for _, seconds in found]
        row(
            method,
            f"{len(valid)} of {len(found)}",
            *means,
            proved,
            statistics.median(seconds),
            max(seconds),
        )


def emergencies(count):
    """A full day's clinic, and one patient who needs a scan within the hour."""
    for seed in range(count):
        problem = wardplan.generate("clinic", patients=0, preload=0.95, seed=seed)
        chance = random.Random(seed)
        kind, now = chance.choice(problem.types), f"2027-03-01 {chance.randint(8, 14):02}:00"
        event = {"event": "emergency", "id": "E", "appointments": kind, "within_minutes": 90}
        yield problem, problem.hint(), {"now": now, "events": [event]}


def emergency(args):
    report_repairs(list(emergencies(11)), 5)


def absence(args):
    roster = wardplan.generate("ward", staff=60, days=28)
    before = wardplan.solve(roster, time_limit=15)
    sick = random.Random(0).sample(before.schedule, 7)
    events = [{"event": "absence", "person": shift.person, "days": shift.day} for shift in sick]
    report_repairs([(roster, before, {"now": e["days"], "events": [e]}) for e in events], 3)


def thesis(args):
    """The thesis gave each run up to 8 hours; these get a tenth of the time limit."""
    runs = {
        "fifo": ("fifo", {}),
        "deterministic": ("local-changes", {"runs": 0}),
        "full": ("local-changes", {}),
    }
    limit = args.time_limit / 10
    header("experiment", "method", "refused %", "size %", "utilisation %", "s")
    for patients, preload in (50, 0), (150, 0), (50, 0.5), (100, 0.5):
        problem = wardplan.generate("clinic", patients=patients, preload=preload)
        new = [v for v in problem.appointments() if not v.data.booked]
        for name, (method, options) in runs.items():
            result = wardplan.solve(problem, method, options=options, time_limit=limit)
            placed = sum(result[visit.booked] for visit in new)
            size = 1 + result.costs.get("Moved appointments", 0) / placed
            shares = 1 - placed / len(new), size, utilisation(problem, result.values)
            row(
                f"offline, {patients}, preload {preload}",
                name,
                *(100.0 * x for x in shares),
                result.seconds,
            )
    for rate, preload in (1.25, 0), (2.5, 0), (2.5, 0.5), (5, 0):
        problem = wardplan.generate("clinic", patients=40, arrivals=rate, preload=preload)
        for name, (method, options) in runs.items():
            found = wardplan.simulate(problem, method, options=options, time_limit=2 * limit)
            shares = found.refused, found.size, found.utilisation
            row(
                f"online, {rate} a step, preload {preload}",
                name,
                *(100.0 * x for x in shares),
                found.seconds,
            )
    cases = list(emergencies(5))
    for case in cases:
        # As in the thesis, the newcomer may move others but not put them out.
        case[2]["events"][0]["priority"] = 1
    for name, (method, options) in runs.items():
        repairs = [
            wardplan.repair(*case, method, options=options, time_limit=limit) for case in cases
        ]
        placed = [r for r in repairs if r.objective == 0]
        size = 1 + statistics.fmean(r.moves for r in placed) if placed else None
        busy = statistics.fmean(utilisation(r.problem, r.values) for r in repairs)
        seconds = statistics.fmean(r.seconds for r in repairs)
        refused = 100 * (1 - len(placed) / len(cases))
        row("one emergency, preload 0.95", name, refused, size and 100 * size, 100 * busy, seconds)


def restarts(args):
    """The first valid roster of the paper's ward, hard rules only."""
    header("method", "nogoods", "solved", "median backtracks", "median checks", "median s")
    models = [wardplan.generate("ward", seed=seed).model for seed in range(5)]
    models = [m.only(entry for entry in m.entries if entry.weight is None) for m in models]
    for method in "fc-cbj", "gira":
        for nogoods in 0, 10_000:
            limit, options = args.time_limit / 20, {"nogoods": nogoods}
            results = [wardplan.solve(m, method, options=options, time_limit=limit) for m in models]
            effort = [
                statistics.median(r.stats[key] for r in results) for key in ("backtracks", "checks")
            ]
            solved = f"{sum(result.found for result in results)} of {len(results)}"
            row(method, nogoods, solved, *effort, statistics.median(r.seconds for r in results))


if __name__ == "__main__":
    run_parts(__doc__, [emergency, absence, thesis, restarts])
