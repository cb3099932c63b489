"""A study's page, with a plot of the gaps, and the instances on which methods fell short."""

from __future__ import annotations

import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from wardplan.instances.files import check_writable, write_all
from wardplan.instances.problems import problem_files
from wardplan.models.figures import Table
from wardplan.models.problem import Problem
from wardplan.reports.page import template
from wardplan.reports.terminal import percent
from wardplan.solvers.study import Study

PAGE = "gaps.html"
_WIDTH, _ROW = 560, 44


class _Dot(NamedTuple):
    x: float
    y: float
    proven: bool
    says: str


def summary_table(study: Study) -> Table:
    """A row for each method, with the smallest instance on which it fell short."""
    short = study.shortfalls
    rows = [
        [x["method"], f"{x['valid']} of {x['runs']}"]
        + [percent(x[key]) for key in ("gap", "worst_gap", "optimal")]
        + [f"{x['seconds']:.2f}", short[x["method"]].instance.name if x["method"] in short else ""]
        for x in study.summary
    ]
    header = [
        "Method",
        "Valid",
        "Mean gap",
        "Worst gap",
        "Optimal",
        "Seconds",
        "First falls short on",
    ]
    return Table("Methods", header, rows)


def proof(study: Study) -> str:
    """What the gaps are measured against."""
    impossible = [instance.name for instance in study.instances if instance.infeasible]
    aside = f"There is no schedule for {', '.join(impossible)}. " if impossible else ""
    if not (total := len(study.instances) - len(impossible)):
        return aside.rstrip()
    if study.proven == total:
        each = f"each of {total} instances" if total > 1 else "1 instance"
        return f"{aside}Gaps are to the proved optimum, on {each}."
    return (
        f"{aside}The optimum is proved on {study.proven} of {total} instances. On the others gaps "
        "are to the bound, so the true ones are no larger, and they do not count toward the "
        "optimal share."
    )


def _page(study: Study) -> str:
    names = [row["method"] for row in study.summary]
    most = max((run.gap or 0 for run in study.results), default=0) or 0.01
    dots, piled = [], Counter[tuple[str, int]]()
    for instance in study.instances:
        for run in (run for run in instance.comparison.results if run.gap is not None):
            x, name = _WIDTH * (run.gap or 0) / most, run.result.method
            # Equal gaps fan out, so that each run can be seen.
            spot = name, round(x / 6)
            piled[spot] = count = piled[spot] + 1
            y = _ROW * (names.index(name) + 0.5) + (-1) ** count * (count // 2 * 3 % 19)
            says = f"{instance.name}, seed {run.seed}: {percent(run.gap)}"
            dots.append(_Dot(round(x, 1), y, run.proven, says))
    ticks = [(_WIDTH * step / 4, percent(most * step / 4)) for step in range(5)]
    sizes = {"width": _WIDTH, "row": _ROW, "height": _ROW * len(names)}
    words = {"table": summary_table(study), "proof": proof(study), "names": names}
    return template("study.html").render(dots=dots, ticks=ticks, **sizes, **words)


def shortfall_files(study: Study, folder: Path) -> dict[str, Path]:
    """Where each method's instance goes. A bare Model has no file but its own code."""
    paths: dict[str, Path] = {}
    for method, shortfall in study.shortfalls.items():
        if isinstance(shortfall.instance.subject, Problem):
            stem = re.sub(r"[^\w-]+", "-", method.rpartition(":")[2]).strip("-")
            stem += f"-{len(paths) + 1}" * any(
                x.name.startswith(f"{stem}-f") for x in paths.values()
            )
            paths[method] = folder / f"{stem}-falls-short.yaml"
    return paths


def save_study(study: Study, folder: Path) -> list[Path]:
    """Write the page and the instances into the folder, and give their paths."""
    check_writable(folder, folder=True)
    files: dict[Path, str | bytes] = {folder / PAGE: _page(study)}
    for method, path in shortfall_files(study, folder).items():
        subject = study.shortfalls[method].instance.subject
        assert isinstance(subject, Problem)
        files |= problem_files(subject, path)
    write_all(files)
    return list(files)
