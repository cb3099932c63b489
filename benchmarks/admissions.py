"""The public instances of IHTC 2024, beside the best known costs and the competition's teams."""

import argparse
import csv
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import fmean

from common import DATA, command, header, numbers, row

import wardplan
from wardplan.solvers.anneal.annealer import Annealer
from wardplan.solvers.search import Search

REFERENCES = "phase1_5th", "phase1_median"


def solve(name, args):
    """The whole command, reading and writing included. The cost is what `check` gives the file."""
    instance = DATA / "ihtc" / "instances" / f"{name}.json"
    with tempfile.TemporaryDirectory() as folder:
        out = Path(args.keep or folder) / f"sol_{name}.json"
        flags = ["--time-limit", args.time_limit, "--seed", args.seed, "--out", out]
        run = command("solve", instance, *flags, *["--workers", args.workers] * bool(args.workers))
        verdict = command("check", instance, out).answer
    return run, verdict["objective"] if verdict.get("valid") else None


def profile(name):
    """The time that each kind of move takes on the whole model, near a good schedule."""
    hospital = wardplan.load(DATA / "ihtc" / "instances" / f"{name}.json")
    values = wardplan.solve(hospital, time_limit=10).values
    walk = Annealer(Search.of(hospital.model, 600, problem=hospital))
    header("stage", "first item", "partner", "weight", "microseconds")
    for stage in hospital.stages():
        for move in stage.moves:
            walk.use([move])
            walk.restart(values)
            walk.steps(20_000, 1, strict=True)
            started = time.thread_time()
            walk.steps(50_000, 1, strict=True)
            gets = (" ".join(x.name for x in side) for side in (move.first, move.partner))
            row(stage.name, *gets, move.weight, 20 * (time.thread_time() - started))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instances", nargs="?", type=numbers, default="1-30")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--jobs", type=int, default=1, help="instances to solve at once")
    parser.add_argument("--keep", help="a folder for the solutions")
    parser.add_argument("--profile", action="store_true", help="time each kind of move")
    args = parser.parse_args()
    if args.profile:
        profile(f"i{args.instances[-1]:02}")
        return
    with (DATA / "ihtc" / "best_known.csv").open() as file:
        published = {line["instance"]: line for line in csv.DictReader(file)}
    names, gaps = [f"i{number:02}" for number in args.instances], []
    header("instance", "patients", "best known", "cost", "gap %", *REFERENCES, "moves/s", "s", "MB")
    with ThreadPoolExecutor(args.jobs) as pool:
        for name, (run, cost) in zip(names, pool.map(lambda x: solve(x, args), names), strict=True):
            known = published[name]
            best = int(known["best_known"])
            costs = [cost or float("inf"), *(float(known[key]) for key in REFERENCES)]
            gaps.append([100 * (x / best - 1) for x in costs])
            pace = int(round(run.answer["stats"].get("moves", 0) / run.seconds, -3))
            size = round(run.seconds), round(run.megabytes)
            row(name, known["patients"], best, cost, *gaps[-1], pace, *size)
    row("mean", *[""] * 3, *map(fmean, zip(*gaps, strict=True)), *[""] * 3)


if __name__ == "__main__":
    main()
