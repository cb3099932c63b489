"""Cost, gap to best-known, time and peak memory on Curtois and Qu's rostering instances.

Each run is a `wardplan solve` process, and its roster goes through `wardplan check`.
The method `cpmpy` is the peer, which is taken at its word.
"""

import argparse
import csv
import statistics
import sys
import tempfile
from itertools import cycle
from pathlib import Path

from common import DATA, command, header, measure, numbers, row

FOLDER = DATA / "rostering"
PEER = Path(__file__).with_name("peer_cpmpy.py")
LOAD = (
    "import sys, wardplan; print('{\"size\": %d}' % len(wardplan.load(sys.argv[1]).model.entries))"
)


def best_known():
    with (FOLDER / "best_known.csv").open() as file:
        return {line["instance"]: int(line["best_known"]) for line in csv.DictReader(file)}


def solve(path, method, args):
    if method == "cpmpy":
        return measure(PEER, path, args.time_limit, python=args.peer_python)
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "roster.json"
        limits = "--time-limit", args.time_limit, "--seed", args.seed
        run = command("solve", path, "--method", method, *limits, "--out", out)
        if run.answer.get("objective") is not None:
            verdict = command("check", path, out).answer
            if not verdict["valid"] or verdict["objective"] != run.answer["objective"]:
                raise SystemExit(f"{path.stem}: `check` disagrees with {method}")
    return run


def compare(paths, args):
    known = best_known()
    curves = {}
    gaps = {method: [] for method in args.methods}
    header("instance", "best known", "method", "cost", "gap %", "bound", "first s", "s", "MB")
    for path in paths:
        for method in args.methods:
            run = solve(path, method, args)
            cost, curve = run.answer.get("objective"), run.answer.get("stats", {}).get("curve")
            gap = None if cost is None else 100 * (cost / known[path.stem] - 1)
            gaps[method].append(gap)
            before_search = run.answer.get("stats", {}).get("reading_seconds", 0)
            first = curve[0][0] + before_search if curve else None
            curves[path.stem, method] = [
                (s + before_search, 100 * (c / known[path.stem] - 1)) for s, c in curve or ()
            ]
            measured = run.answer.get("bound"), first, run.seconds, round(run.megabytes)
            row(path.stem, known[path.stem], method, cost, gap, *measured)
    header("method", "valid", "mean gap %", "worst gap %")
    for method, found in gaps.items():
        valid = [gap for gap in found if gap is not None]
        summary = (statistics.mean(valid), max(valid)) if valid else (None, None)
        row(method, f"{len(valid)} of {len(found)}", *summary)
    if args.plot:
        draw(curves, args.plot, args.time_limit)


def draw(curves, path, limit):
    from matplotlib import pyplot

    names = list(dict.fromkeys(name for name, _ in curves))
    figure, axes = pyplot.subplots(
        1, len(names), figsize=(2.4 * len(names), 2.8), sharey=True, squeeze=False
    )
    styles = dict(zip(dict.fromkeys(method for _, method in curves), cycle(["-", "--", ":"])))
    for (name, method), curve in curves.items():
        plot = axes[0, names.index(name)]
        seconds, gaps = zip(*curve, (limit, curve[-1][1]), strict=True) if curve else ((), ())
        plot.step(seconds, gaps, styles[method], where="post", label=method)
        plot.set(title=name, xlabel="seconds", xlim=(0, limit), yscale="symlog", ylim=(-0.2, 3000))
    axes[0, 0].set_ylabel("% above best known")
    axes[0, 0].legend()
    figure.savefig(path, bbox_inches="tight", dpi=90)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--instances", type=numbers, default="1-19")
    parser.add_argument("--methods", type=lambda text: text.split(","), default="auto,cpsat")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plot", help="draw cost against time in this file; needs matplotlib")
    parser.add_argument("--peer-python", default=sys.executable, help="a Python with CPMpy")
    parser.add_argument("--load-only", action="store_true", help="only read and build the model")
    args = parser.parse_args()
    paths = [FOLDER / "instances" / f"Instance{number}.txt" for number in args.instances]
    if not args.load_only:
        compare(paths, args)
        return
    header("instance", "constraints", "s", "MB")
    for path in paths:
        run = measure("-c", LOAD, path)
        row(path.stem, run.answer["size"], run.seconds, round(run.megabytes))


if __name__ == "__main__":
    main()
