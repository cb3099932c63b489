"""What the benchmark scripts share: where the data is, measured processes, and tables."""

import argparse
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

DATA = Path(os.environ.get("WARDPLAN_DATA") or Path(__file__).parents[2] / "shared" / "benchmarks")


@dataclass
class Run:
    answer: dict
    seconds: float
    megabytes: float


def measure(*arguments, python=sys.executable):
    """Run Python with these arguments in a new process that prints one JSON object."""
    started = time.monotonic()
    with subprocess.Popen([python, *map(str, arguments)], stdout=subprocess.PIPE) as process:
        output = process.stdout.read()
        _, _, usage = os.wait4(process.pid, 0)
    kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
    return Run(json.loads(output or "{}"), time.monotonic() - started, kilobytes / 1024)


def command(*arguments):
    return measure("-m", "wardplan", *arguments, "--json")


def numbers(text):
    """`1-3,7` as [1, 2, 3, 7]."""
    spans = ([int(end) for end in part.split("-")] for part in text.split(","))
    return [n for span in spans for n in range(span[0], span[-1] + 1)]


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def row(*cells):
    """One line of a Markdown table, printed at once so that a long run can be followed."""
    shown = ("none" if x is None else f"{x:.2f}" if isinstance(x, float) else str(x) for x in cells)
    print(f"| {' | '.join(shown)} |", flush=True)


def run_parts(description, parts):
    """A command line that runs all of these experiments, or the ones named."""
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"any of: {', '.join(by_name)}")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3)
    args = parser.parse_args()
    for name in args.parts or by_name:
        print(f"\n## {name}")
        by_name[name](args)


def plot(name, panels, across, up, **axis):
    """docs/NAME.png: panels side by side, each a dict of named lines as (xs, ys)."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(2.2 + 3 * len(panels), 3.2), layout="constrained")
    row_of_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (title, lines) in zip(row_of_axes, panels.items(), strict=True):
        for number, (label, points) in enumerate(lines.items()):
            axes.plot(*points, ["-", "--", ":"][number % 3], label=label)
        axes.set(title=title, xlabel=across, **axis)
    row_of_axes[0].set_ylabel(up)
    figure.legend(*row_of_axes[0].get_legend_handles_labels(), loc="outside right center")
    figure.savefig(Path(__file__).parents[1] / "docs" / f"{name}.png", dpi=80)
