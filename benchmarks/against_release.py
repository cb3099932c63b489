"""Start-up time and speed of this tree beside another checkout, such as the last release.

Each run is a whole `wardplan` process, and the two trees take turns. Compile the kernels in both
first. Start-up is `check` on a schedule: imports, reading, building the model and scoring it.
Each figure is a median.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import DATA, header, row

INSTANCES = [
    *(f"rostering/instances/Instance{number}.txt" for number in (4, 12, 18)),
    *(f"ihtc/instances/i{number}.json" for number in ("04", "17")),
]


def timed(tree, *words):
    """The seconds that a command takes in that tree, and its JSON."""
    command = [sys.executable, "-P", "-m", "wardplan", *map(str, words), "--json"]
    started = time.perf_counter()
    done = subprocess.run(command, env={**os.environ, "PYTHONPATH": str(tree)}, capture_output=True)
    return time.perf_counter() - started, json.loads(done.stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder of the other checkout")
    parser.add_argument("--time-limit", type=float, default=15)
    parser.add_argument("--repeats", type=int, default=15, help="of each start-up")
    parser.add_argument("--seeds", type=int, default=3, help="of each search")
    args = parser.parse_args()
    trees = args.other.resolve(), Path(__file__).resolve().parents[1]
    header("Instance", "Start-up, other", "This", "Cost, other", "This", "Seconds, other", "This")
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "schedule.yaml"
        for path in (DATA / name for name in INSTANCES):
            flags = "--time-limit", args.time_limit, "--out", out
            solved = [
                [timed(tree, "solve", path, *flags, "--seed", seed) for tree in trees]
                for seed in range(args.seeds)
            ]
            by_tree = list(zip(*solved, strict=True))
            turns = [[timed(x, "check", path, out)[0] for x in trees] for _ in range(args.repeats)]
            row(
                path.stem,
                *(f"{statistics.median(times):.2f}" for times in zip(*turns, strict=True)),
                *(statistics.median(x["objective"] for _, x in runs) for runs in by_tree),
                *(f"{statistics.median(seconds for seconds, _ in runs):.1f}" for runs in by_tree),
            )


if __name__ == "__main__":
    main()
