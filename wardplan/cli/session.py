"""What all commands share: the clock, the two output streams, and errors as exit codes."""

from __future__ import annotations

import json
import math
import pkgutil
import sys
import threading
import time
import warnings
from concurrent.futures import Future
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from rich.console import Console

from wardplan.core.base import Values
from wardplan.core.errors import Fault, InputError, WardplanError
from wardplan.core.model import Model
from wardplan.core.result import Result
from wardplan.distributed.cluster import Cluster
from wardplan.instances.files import check_writable, file_error
from wardplan.instances.pins import pin
from wardplan.instances.problems import load
from wardplan.models.problem import Problem
from wardplan.reports.terminal import say

DONE, BROKEN, BAD_INPUT, OUT_OF_TIME, INTERRUPTED = 0, 1, 2, 3, 130
EXIT = {"optimal": DONE, "feasible": DONE, "infeasible": BROKEN, "unknown": OUT_OF_TIME}

_MOST_FAULTS_SHOWN = 40
# Reading may overrun the limit by this much, so that a short limit still reports bad input.
_READING_GRACE = 1.2


def _pairs(texts: list[str] | None, flag: str, form: str) -> dict[str, str]:
    pairs = {}
    for text in texts or ():
        key, equals, value = text.partition("=")
        if not equals:
            raise InputError(Fault(f"{flag} {text} has no value", f"Write {flag} {form}."))
        pairs[key.strip()] = value.strip()
    return pairs


class Session:
    def __init__(self, arguments: dict[str, Any], started: float) -> None:
        self.args = SimpleNamespace(**arguments)
        self.started = started
        self.pinned_schedule: Values | None = None
        self._stdout = sys.stdout
        # Away from a terminal nothing needs to be folded to fit.
        width = None if sys.stdout.isatty() else 160
        self.out = Console(file=sys.stdout, quiet=self.args.json, highlight=False, width=width)
        self.err = Console(stderr=True, highlight=False)

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return max(0.0, float(self.args.time_limit) - self.elapsed)

    @property
    def settings(self) -> dict[str, str]:
        return _pairs(self.args.settings, "--set", "KEY=VALUE")

    @property
    def cluster(self) -> Cluster | None:
        args = self.args
        place = _pairs(getattr(args, "place", None), "--place", "AGENT=WORKER")
        if place and args.cluster is None:
            raise InputError(Fault("--place needs a cluster", "Give --cluster too."))
        if args.cluster is None:
            return None
        return Cluster(args.cluster, place=place, workers=args.workers)

    def emit(self, answer: dict[str, Any], *, always: bool = False) -> None:
        if self.args.json or always:
            print(json.dumps(answer), file=self._stdout)

    def load(self) -> Problem[Any]:
        """The problem with the user's rules. Raises TimeoutError if the time limit passes first."""
        args = self.args
        loaded: Future[Problem[Any]] = Future()

        def work() -> None:
            try:
                how = {
                    key: getattr(args, key)
                    for key in ("history", "format", "encoding", "date_order")
                }
                problem = load(args.file, args.rules or (), **how)
                if getattr(args, "pin", None):
                    self.pinned_schedule = pin(problem, args.pin, encoding=args.encoding)
                loaded.set_result(problem)
            except BaseException as error:
                loaded.set_exception(error)

        limit = getattr(args, "time_limit", math.inf)
        if math.isnan(limit):
            raise InputError(Fault("--time-limit is not a number", "Give it in seconds."))
        threading.Thread(target=work, daemon=True).start()
        return loaded.result(None if limit > 1e6 else self.remaining + _READING_GRACE)

    def check_output(self, path: Path, *, folder: bool = False) -> None:
        check_writable(path, folder=folder)
        inputs = [
            getattr(self.args, name, None) for name in ("file", "events", "mapping", "history")
        ]
        # A new file among a problem's tables would be read as one of them.
        if inputs[0] and inputs[0].is_dir() and path.suffix.lower() == ".csv":
            path = path.parent
        if any(
            given and path.exists() and given.exists() and path.samefile(given) for given in inputs
        ):
            raise file_error(path, "is an input, and would be lost", "Choose another name.")

    def wrote(self, path: Path) -> None:
        say(self.out, f"Wrote {path}")


def run(command: str, arguments: dict[str, Any], started: float) -> int:
    session = Session(arguments, started)
    try:
        # Whatever a user's rules print must not land in the middle of the answer.
        with redirect_stdout(sys.stderr), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(session.err, f"Note: {message}")
            code: int = pkgutil.resolve_name(f"wardplan.cli.{command}")(session)
            return code
    except WardplanError as error:
        problems = [str(x) for x in error.faults] if isinstance(error, InputError) else [str(error)]
        for problem in problems[:_MOST_FAULTS_SHOWN]:
            say(session.err, f"Error: {problem}", "red")
        if len(problems) > _MOST_FAULTS_SHOWN:
            say(session.err, f"... and {len(problems) - _MOST_FAULTS_SHOWN} more.")
        session.emit({"errors": problems})
        return BAD_INPUT
    except TimeoutError:
        say(session.err, "The time limit passed while the problem was being read. Allow longer.")
        nothing = Result.nothing(Model(), arguments.get("method", ""))
        session.emit(replace(nothing, seconds=round(session.elapsed, 3)).to_json())
        return OUT_OF_TIME
    except KeyboardInterrupt:
        say(session.err, "Stopped.")
        return INTERRUPTED
