"""Lays an error in a user's code at the line of theirs that caused it."""

from __future__ import annotations

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from wardplan.core.errors import Fault, InputError, ModelError
from wardplan.core.rules import Rule, RuleLike


def fault_in_code(error: BaseException, file: str, problem: str) -> Fault:
    """A fault at the last line of `file` that the error passed through."""
    frames = traceback.extract_tb(error.__traceback__)
    lines = [frame.lineno for frame in frames if frame.filename == file]
    return Fault(problem.rstrip("."), file=file, line=lines[-1] if lines else None)


@contextmanager
def blaming(rule: RuleLike) -> Iterator[None]:
    """Inside, whatever an `@rule` function raises becomes an InputError with its file and line."""
    if not hasattr(rule, "constraints"):
        raise ModelError(f'{rule!r} is not a rule. Put @rule("Its name") above the function.')
    try:
        yield
    except (Exception, SystemExit) as error:
        if isinstance(error, MemoryError) or not isinstance(rule, Rule):
            raise
        text = str(error).removeprefix(f"{rule.name}: ")
        if not isinstance(error, ModelError | InputError):
            text = f"{type(error).__name__}: {text}"
        code = getattr(rule.function, "__code__", None)
        fault = fault_in_code(error, code.co_filename if code else "", f"{rule.name}: {text}")
        raise InputError(fault) from error
