"""The command as a process: its exit status, its streams, and what it says when it crashes.

Only the standard library is imported, so that a broken install is reported like any other crash.
"""

from __future__ import annotations

import atexit
import errno
import json
import os
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TextIO

import wardplan

DONE, BROKEN, BAD_INPUT, OUT_OF_TIME, FAULT, INTERRUPTED = 0, 1, 2, 3, 4, 130
# A closed pipe or terminal. Windows reports the first as an invalid argument.
_NOBODY_LISTENS = errno.EPIPE, errno.EIO, errno.EINVAL


def guarded(command: Callable[[], int], *, as_json: bool) -> int:
    """The command's exit status. A crash must not look like Python's 1, which is "infeasible"."""
    try:
        return command()
    except KeyboardInterrupt:
        _complain({"errors": ["Stopped."]}, "Stopped.", as_json)
        return INTERRUPTED
    except BaseException as error:
        path = _save_traceback(error)
        what = "".join(traceback.format_exception_only(error)).strip().splitlines()[0][:300]
        if isinstance(error, MemoryError):
            what = "the machine ran out of memory. Plan a shorter period, or use fewer workers"
        last = traceback.extract_tb(error.__traceback__)[-1]
        text = f"wardplan failed: {what.rstrip('.')} ({last.filename}, line {last.lineno})."
        text += f" The traceback is in {path}" if path else ""
        _complain({"errors": [text], "traceback": path}, f"Error: {text}", as_json)
        return FAULT


def _complain(answer: dict[str, Any], text: str, as_json: bool) -> None:
    print("".join(x if x.isprintable() else " " for x in text), file=sys.stderr)
    if as_json:
        print(json.dumps(answer))


def _save_traceback(error: BaseException) -> str | None:
    """The file's path. If none can be written, the traceback is printed."""
    lines = [f"wardplan {wardplan.__version__}, Python {sys.version}\n{sys.argv}\n\n"]
    lines += traceback.format_exception(error)
    try:
        handle, path = tempfile.mkstemp(prefix="wardplan-crash-", suffix=".txt")
        with os.fdopen(handle, "w", encoding="utf-8", errors="backslashreplace") as file:
            file.writelines(lines)
    except OSError:
        sys.stderr.writelines(lines)
        return None
    return path


class _Stream:
    """A standard stream whose failure, as when the terminal closes, does not stop the work."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.error: OSError | None = None
        self.latest = ""

    def write(self, text: str) -> int:
        self._try(self._stream.write, text)
        self.latest = text.strip() or self.latest
        return len(text)

    def flush(self) -> None:
        self._try(self._stream.flush)

    def _try(self, action: Callable[..., object], *arguments: str) -> None:
        try:
            action(*arguments)
        except OSError as error:
            self.error = self.error or error
            # What is still buffered would fail again when Python exits.
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def run_to_exit(app: Callable[[], object]) -> None:
    """Run `app`, which ends in SystemExit, as the whole of this process."""
    for stream in sys.stdout, sys.stderr:
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    sys.stdout, sys.stderr = out, err = _Stream(sys.stdout), _Stream(sys.stderr)
    status = FAULT

    # Registered first, it runs last.
    @atexit.register
    def leave() -> None:
        # Python ends a thread that is still reading or compiling by unwinding it, and that aborts
        # the process if the thread is inside C++.
        if threading.active_count() > 1:
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(status)

    try:
        app()
    except SystemExit as done:
        status = int(done.code or DONE)
    if status == BAD_INPUT and "--json" in sys.argv and not out.latest:
        # The parser of the flags has refused them, before any command ran.
        print(json.dumps({"errors": [err.latest.removeprefix("Error: ")]}))
    out.flush()
    if out.error and out.error.errno not in _NOBODY_LISTENS:
        print(f"Error: the answer could not be printed: {out.error.strerror}.", file=sys.stderr)
        status = FAULT
    sys.exit(status)
