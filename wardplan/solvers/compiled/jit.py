"""Compiles the kernels with numba, once for all models, and in a process of its own.

A kernel is a plain function, so a small job can run it as Python. It calls no function but those in
its module's `HELPERS`, which may not make arrays.
"""

from __future__ import annotations

import hashlib
import os
import platform
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, cast

from wardplan.solvers.search import Search

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

NOTE = "Compiling the fast search. This takes about half a minute, once."
# Up to this many values in all, Python is done sooner than numba is imported.
SMALL = 60

_lock = threading.Lock()
_compiler: subprocess.Popen[bytes] | None = None


@cache
def compiled(kernel: Kernel) -> Kernel:
    import numba

    for helper in getattr(sys.modules[kernel.__module__], "HELPERS", ()):
        # Counting references to the arrays that are passed would take longer than the work.
        numba.extending.register_jitable(_nrt=False, error_model="numpy", forceinline=True)(helper)
    return cast(Kernel, numba.njit(cache=True, nogil=True, error_model="numpy")(kernel))


@cache
def marker() -> Path:
    """A file beside numba's cache, which says that these very kernels are in it."""
    stamps = [
        (p.name, p.stat().st_mtime) for p in sorted(Path(__file__).parents[1].glob("*/*kernel.py"))
    ]
    key = repr((stamps, version("numba"), sys.version, platform.node()))
    folder = Path(cast(Any, compiled(_nothing)).stats.cache_path)
    return folder / f"kernels-{hashlib.sha256(key.encode()).hexdigest()[:16]}.ready"


def _nothing() -> None:
    """Shows where numba keeps this package's cache."""


def is_ready(search: Search) -> bool:
    """Whether compiled code is at hand. If not, start on it, and say so."""
    global _compiler
    with _lock:
        if marker().exists():
            return True
        if _compiler is None:
            search.findings.note = NOTE
            # It is left to finish if the search ends first, or short runs would never gain from it.
            _compiler = subprocess.Popen(
                [sys.executable, "-m", "wardplan.solvers.compiled.warm_up"],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                start_new_session=True,
            )
        # If that process failed, compiling here will show why.
        return _compiler.poll() is not None


def runner(search: Search) -> Callable[[Kernel], Kernel]:
    """How this search runs kernels. A large one waits for the compiler, within its time limit."""
    if search.memory.get(compiled):
        return compiled
    if search.structure.sizes.sum() <= SMALL:
        return lambda kernel: kernel
    while not is_ready(search):
        search.tick()
        time.sleep(0.05)
    return compiled
