"""The `minizinc` method. It drives the binary itself, so it needs no event loop and can stop it."""

from __future__ import annotations

import json
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from wardplan.core.errors import MethodError
from wardplan.propagators.scoring import Scored
from wardplan.solvers.minizinc.writer import Writer
from wardplan.solvers.search import OutOfTime, Search

_INSTALL = (
    "The method minizinc needs MiniZinc 2.6 or later on the PATH. Install it with "
    "`apt-get install minizinc`, `brew install minizinc`, or from minizinc.org; or use cpsat."
)
# Gecode and Chuffed count in 32 bits, and may call a model infeasible that merely overflows.
_LARGEST = 2**31 - 2


def minizinc(run: Search, *, solver: str = "gecode") -> None:
    """Exact search with a MiniZinc solver.

    `solver` is any id or tag that `minizinc --solvers` lists.
    """
    if (binary := shutil.which("minizinc")) is None:
        raise MethodError(_INSTALL)
    writer = Writer(run.model, run.tick)
    if writer.largest > _LARGEST:
        raise MethodError(
            f"The model's numbers reach {writer.largest:,}, past the 32 bits of most MiniZinc "
            "solvers. Use cpsat, or smaller weights and units."
        )
    held: list[int] = []
    all_proved = True
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.mzn"
        for stage in range(len(run.model.levels)):
            path.write_text(writer.text(held), "utf-8")
            command = [binary, "--solver", solver, str(path)]
            found, status = _solve(run, command, run.stage_seconds(stage))
            if found is None and status != "UNSATISFIABLE":
                found, status = _solve(run, command, run.time_left)
            if found is None:
                if status == "UNSATISFIABLE" and all_proved:
                    run.findings.prove_infeasible()
                return
            held.append(found.costs[stage])
            all_proved &= status == "OPTIMAL_SOLUTION"
            if all_proved:
                run.findings.prove_bound(held[-1], stage)


def _solve(search: Search, command: list[str], seconds: float) -> tuple[Scored | None, str]:
    search.tick()
    milliseconds = max(1, round(1000 * min(seconds, 10**6)))
    flags = ["--json-stream", "--output-mode", "json", "--intermediate-solutions"]
    # MiniZinc 2.6 shortens `a <= b <= c` to `a <= c` even where b is still needed.
    flags += ["--no-chain-compression"]
    flags += ["--time-limit", str(milliseconds), "--random-seed", str(search.seed)]
    flags += ["--parallel", str(search.workers)] * (search.workers > 1)
    found, status = None, ""
    for message in _messages(search, [*command, *flags]):
        if message["type"] == "solution":
            found = search.findings.offer(
                np.array(message["output"]["json"]["decisions"], dtype=np.int64)
            )
        elif message["type"] == "status":
            status = message["status"]
        elif message["type"] == "error":
            _fail(search, f"{message.get('message')}. Use cpsat instead")
    return found, status


def _fail(search: Search, why: str) -> NoReturn:
    """A schedule in hand is kept, as when a shutdown's signal reaches MiniZinc before us."""
    if search.findings.best is None:
        raise MethodError(f"MiniZinc failed: {why}.")
    search.findings.stats["error"] = f"MiniZinc failed: {why}."
    raise OutOfTime


def _messages(search: Search, command: list[str]) -> Iterator[dict[str, Any]]:
    # In its own session it does not get the terminal's Ctrl-C. When ended, it ends its solver.
    with (
        tempfile.TemporaryFile("w+") as errors,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=errors, encoding="utf-8", start_new_session=True
        ) as process,
    ):
        try:
            with search.stoppable(process.terminate):
                for line in process.stdout or ():
                    if line.startswith("{") and line.endswith("\n"):
                        yield json.loads(line)
                process.wait()
        finally:
            process.terminate()
        if process.returncode and not search.stopped:
            errors.seek(0)
            complaint = errors.read().strip().splitlines()[:1] or [f"status {process.returncode}"]
            _fail(search, f"{complaint[0]}. See `minizinc --solvers`")
