"""The findings of Gaon and others (2023) and Vermeulen and others (2007), with the gap to the
central optimum or bound. The plots go to docs/."""

import random
import tempfile
from itertools import product
from pathlib import Path
from statistics import fmean, stdev

import numpy as np
from common import command, header, plot, row, run_parts

import wardplan
from wardplan.models.appointments import completion_bound, theil_index

BLOCK_VARIANTS = {
    "AGC 0.1": ("agc", 0.1, False),
    "AGC 0.7": ("agc", 0.7, False),
    "SM 0.1": ("sm-agc", 0.1, False),
    "SM 0.7": ("sm-agc", 0.7, False),
    "SM bounds": ("sm-agc", "inf", True),
    "SM bounds 0.1": ("sm-agc", 0.1, True),
    "SM bounds 0.7": ("sm-agc", 0.7, True),
}
MEMORIES = {"": {"stability": 0}, " sf": {}, " sf ng": {"nogoods": True}}


def by_round(result, rounds):
    """The objective of the agents' state in each round, be it their best or not."""
    known = [(when, value) for when, _, value in result.stats["trace"] if value is not None]
    when, values = np.array(known).T
    return values[np.maximum(0, np.searchsorted(when, range(rounds + 1), "right") - 1)]


def blocks(args):
    panels = {}
    header("set", "variant", "last state % of optimum", "best state %", "messages", "worst s")
    for variant in "original", "sparse", "dense":
        plans = [wardplan.generate("blocks", seed=s, variant=variant) for s in range(args.seeds)]
        optima = [wardplan.solve(plan, "cpsat", workers=1).bound for plan in plans]
        panels[variant] = curves = {}
        for name, (method, level, bounds) in BLOCK_VARIANTS.items():
            options = {"lambda": level, "bounds": bounds}
            runs = [wardplan.solve(p, method, seed=s, options=options) for s, p in enumerate(plans)]
            shares = [100 * by_round(r, 400) / x for r, x in zip(runs, optima, strict=True)]
            curves[name] = range(200), np.mean(shares, axis=0)[:200]
            last, best = fmean(x[-1] for x in shares), fmean(map(max, shares))
            messages = round(fmean(run.stats["messages"] for run in runs))
            row(variant, name, last, best, messages, max(run.seconds for run in runs))
    plot("agents-blocks", panels, "Round", "Utility, % of the optimum")


def surgery(args):
    days = [wardplan.generate("surgery-day", seed=seed) for seed in range(args.seeds)]
    bounds = [wardplan.solve(day, time_limit=args.time_limit).bound for day in days]
    print("bounds", bounds)
    panels = {"dsa": {}, "qrdsa": {}}
    header("method", "variant", "first % of bound", "mean of last 50", "best", "nclo", "worst s")
    variants = {
        change + memory: {"change": change, **options}
        for change, (memory, options) in product(["single", "explore", "anneal"], MEMORIES.items())
    }
    variants["explore sf best"] = {"value": "best"}
    for method, (name, options) in product(panels, variants.items()):
        runs = [wardplan.solve(d, method, seed=s, options=options) for s, d in enumerate(days)]
        shares = [100 * by_round(r, 200) / x for r, x in zip(runs, bounds, strict=True)]
        mean = np.mean(shares, axis=0)
        if not name.endswith(("ng", "best")):
            panels[method][name] = range(7, 196), np.convolve(mean[2:], [1 / 11] * 11, "valid")
        nclo, seconds = fmean(r.stats["nclo"] for r in runs), max(r.seconds for r in runs)
        row(method, name, mean[2], mean[-50:].mean(), fmean(map(max, shares)), round(nclo), seconds)
    plot("agents-surgery", panels, "Round", "Utility, % of the bound")


def _plans_by_theil(scheme, each):
    """`each` instances for every tenth of the Theil index up to 0.6 that the sampling reaches."""
    chance, bins = random.Random(scheme), {}
    for seed in range(25 * each):
        skew = {"alpha": chance.uniform(1, 1.6)}
        if seed % 2:
            skew = {"skew": "step", "gamma": chance.randint(1, 8), "delta": chance.uniform(2, 6)}
        plans = wardplan.generate("partial-plans", seed=seed, scheme=scheme, **skew)
        if (tenth := int(10 * theil_index(plans))) < 6 and len(bins.setdefault(tenth, [])) < each:
            bins[tenth].append(plans)
    return dict(sorted(bins.items()))


def _against_least_increment(plans):
    central = wardplan.solve(plans, "least-increment").objective
    shares = {"bound": completion_bound(plans) / central}
    for start in "fcrs", "fcfs":
        result = wardplan.solve(plans, "mpaex", options={"start": start})
        shares[start] = central / result.stats["start"]
        shares[f"mpaex from {start}"] = central / result.objective
    return {name: 100 * share for name, share in shares.items()}


def exchanges(args):
    names, panels = ["mpaex from fcrs", "mpaex from fcfs", "fcfs", "fcrs", "bound"], {}
    header("durations", "instances", *names, "spread of the bound", "lowest mean from fcrs")
    for scheme in "equal", "small", "reasonable", "large":
        bins = _plans_by_theil(scheme, args.seeds)
        found = {tenth: list(map(_against_least_increment, group)) for tenth, group in bins.items()}
        theil, every = [(x + 0.5) / 10 for x in found], [x for g in found.values() for x in g]
        panels[scheme] = {
            n: (theil, [fmean(x[n] for x in g) for g in found.values()]) for n in names
        }
        means, spread = (
            [fmean(x[n] for x in every) for n in names],
            stdev(x["bound"] for x in every),
        )
        row(scheme, len(every), *means, spread, min(panels[scheme][names[0]][1]))
    plot("agents-exchanges", panels, "Theil index", "% of least increment")


def speed(args):
    """Whole commands, reading included."""
    header("problem", "method", "where", "objective", "s", "MB")
    cases = [
        ("partial-plans", {}, "mpaex least-increment"),
        ("partial-plans", {"patients": 2000}, "mpaex least-increment"),
        ("blocks", {}, "sm-agc agc cpsat"),
        ("surgery-day", {}, "dsa qrdsa"),
    ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "problem.json"
        for preset, settings, methods in cases:
            command(
                "generate", preset, *(f"--set={k}={v}" for k, v in settings.items()), "--out", path
            )
            for method in methods.split():
                for where in [[], ["--cluster", "local"]][: 1 + (method in ("sm-agc", "dsa"))]:
                    run = command("solve", path, "--method", method, "--time-limit", 120, *where)
                    figures = run.answer["objective"], run.seconds, round(run.megabytes)
                    row(f"{preset} {settings}", method, "Dask" if where else "here", *figures)


if __name__ == "__main__":
    run_parts(__doc__, [blocks, surgery, exchanges, speed])
