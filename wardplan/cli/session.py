"""What all commands share: the clock, the two output streams, and errors as exit codes."""

from __future__ import annotations

import json
import math
import pkgutil
import sys
import threading
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack, redirect_stdout
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from rich.console import Console

from wardplan.cli import outputs
from wardplan.cli.process import BAD_INPUT, BROKEN, DONE, FAULT, OUT_OF_TIME
from wardplan.core.base import Values
from wardplan.core.errors import Fault, InputError, InternalError, WardplanError
from wardplan.core.model import Model
from wardplan.core.options import Typed
from wardplan.core.result import Result
from wardplan.distributed.cluster import Cluster
from wardplan.instances.files import files_read
from wardplan.instances.pins import pin
from wardplan.instances.problems import load
from wardplan.models.problem import Subject
from wardplan.reports.terminal import say
from wardplan.solvers import stopping

EXIT = {"optimal": DONE, "feasible": DONE, "infeasible": BROKEN, "unknown": OUT_OF_TIME}

_MOST_FAULTS_SHOWN = 40
# Reading may overrun the limit by this much, so that a short limit still reports bad input.
_READING_GRACE = 1.2
_SOURCES = "file", "events", "mapping", "history", "against"
# A new schedule may take the place of the one that it started from.
_SCHEDULES = "schedule", "hint", "pin"


class _ReadingTooSlowError(Exception):
    """The time limit passed before there was a model."""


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
        self.stack = ExitStack()
        self.rescued: dict[str, str | None] = {}
        self._read: list[Path] = []
        self._outputs: list[Path] = []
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
        pairs = _pairs(self.args.settings, "--set", "KEY=VALUE")
        return {key: Typed(text) for key, text in pairs.items()}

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
            answer = {**answer, "written_instead": self.rescued} if self.rescued else answer
            print(json.dumps(answer), file=self._stdout)

    def load(self, file: Path | None = None) -> Subject:
        """The problem with the user's rules, unless the time limit passes first."""
        args = self.args
        loaded: Future[Subject] = Future()

        def work() -> None:
            try:
                how = {
                    key: getattr(args, key)
                    for key in ("history", "format", "encoding", "date_order")
                }
                with files_read(self._read):
                    problem = load(file or args.file, args.rules or (), **how)
                if getattr(args, "pin", None):
                    self.pinned_schedule = pin(problem, args.pin, encoding=args.encoding)
                loaded.set_result(problem)
            except BaseException as error:
                loaded.set_exception(error)

        limit = getattr(args, "time_limit", math.inf)
        if math.isnan(limit):
            raise InputError(Fault("--time-limit is not a number", "Give it in seconds."))
        threading.Thread(target=work, daemon=True).start()
        # In short waits, since a long one is deaf to Ctrl-C on Windows.
        while not wait([loaded], 0.05).done:
            if self.elapsed > limit + _READING_GRACE:
                raise _ReadingTooSlowError
        return loaded.result()

    def keep_work(self) -> None:
        """From now on a signal only ends the search, and its answer is still written."""
        self.stack.enter_context(stopping.keeping_work())
        self.stack.callback(_end_compiler_if_stopped)

    def _inputs(self, flags: tuple[str, ...]) -> list[Path]:
        given = (getattr(self.args, flag, None) for flag in flags)
        return [*self._read, *(path for path in given if isinstance(path, Path))]

    def check_output(self, path: Path, *, folder: bool = False, schedule: bool = False) -> None:
        """Claim a path for one output. A `schedule` may replace the one that was given."""
        inputs = self._inputs(_SOURCES if schedule else (*_SOURCES, *_SCHEDULES))
        outputs.check_output(path, inputs, self._outputs, folder=folder)
        self._outputs.append(path)

    def write(self, path: Path, write: Callable[[Path], object]) -> Path | None:
        """Write the fruit of a search: to `path`, or failing that wherever it can be."""
        if (reason := outputs.why_not(write, path)) is None:
            return path
        spares = outputs.spare_names(path, [*self._inputs(_SOURCES), *self._outputs])
        spare = next((name for name in spares if outputs.why_not(write, name) is None), None)
        self.rescued[str(path)] = str(spare) if spare else None
        outcome = f"It is in {spare} instead." if spare else "Nor could it be written elsewhere."
        say(self.err, f"Error: {reason} {outcome}", "red")
        return spare

    def wrote(self, path: Path | None) -> None:
        if path:
            say(self.out, f"Wrote {path}")


def _end_compiler_if_stopped() -> None:
    if stopping.asked() and (jit := sys.modules.get("wardplan.solvers.compiled.jit")):
        jit.end_compiler()


def run(command: str, arguments: dict[str, Any], started: float) -> int:
    """Carry out a command, named as `module:function`, and give its exit status."""
    if isinstance(paths := arguments.get("out"), list | tuple):
        arguments = {**arguments, "out": list(dict.fromkeys(paths))}
    session = Session(arguments, started)
    try:
        # Whatever a user's rules print must not land in the middle of the answer.
        with session.stack, redirect_stdout(sys.stderr), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(session.err, f"Note: {message}")
            code: int = pkgutil.resolve_name(f"wardplan.cli.{command}")(session)
            # A script that went on would read an old file, or none.
            return FAULT if session.rescued else code
    except InternalError:
        raise
    except WardplanError as error:
        problems = [str(x) for x in error.faults] if isinstance(error, InputError) else [str(error)]
        for problem in problems[:_MOST_FAULTS_SHOWN]:
            say(session.err, f"Error: {problem}", "red")
        if len(problems) > _MOST_FAULTS_SHOWN:
            say(session.err, f"... and {len(problems) - _MOST_FAULTS_SHOWN} more.")
        session.emit({"errors": problems})
        return BAD_INPUT
    except _ReadingTooSlowError:
        say(session.err, "The time limit passed while the problem was being read. Allow longer.")
        nothing = Result.nothing(Model(), arguments.get("method", ""))
        session.emit(replace(nothing, seconds=round(session.elapsed, 3)).to_json())
        return OUT_OF_TIME
