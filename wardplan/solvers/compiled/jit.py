"""Compiles the kernels with numba, once for all models, and in a process of its own.

A kernel is a plain function, so a small job can run it as Python. It calls no function but those in
its module's `HELPERS`, which may not make arrays.
"""

from __future__ import annotations

import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

from wardplan.solvers.compiled.cache import folder, marker
from wardplan.solvers.search import Search

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

NOTE = "Compiling the fast search. This takes about half a minute, once."
# Up to this many values in all, Python is done sooner than numba is imported.
SMALL = 60
_POLL_SECONDS = 0.05

_lock = threading.Lock()
_compiler: subprocess.Popen[bytes] | None = None
_loading: dict[object, Future[None]] = {}


@cache
def compiled(kernel: Kernel) -> Kernel:
    """The kernel as numba runs it. Its first call loads it from the cache, or compiles it."""
    import numba

    for helper in getattr(sys.modules[kernel.__module__], "HELPERS", ()):
        # Counting references to the arrays that are passed would take longer than the work.
        numba.extending.register_jitable(_nrt=False, error_model="numpy", forceinline=True)(helper)
    dispatcher = numba.njit(nogil=True, error_model="numpy")(kernel)
    if place := folder():
        # The setting is global, and is read only here. The user's own kernels keep theirs.
        config: Any = numba.config
        theirs, config.CACHE_DIR = config.CACHE_DIR, str(place)
        try:
            dispatcher.enable_caching()
        finally:
            config.CACHE_DIR = theirs
    return cast(Kernel, dispatcher)


def is_ready(search: Search) -> bool:
    """Whether to go ahead with compiled code. If it is not at hand, start on it, and say so."""
    global _compiler
    with _lock:
        ready = marker()
        if ready is None or ready.exists():
            return True
        if _compiler is None:
            search.findings.note = NOTE
            try:
                _compiler = _start_compiler(ready.parent)
            except OSError:
                return True
        # If that process failed, compiling here will show why.
        return _compiler.poll() is not None


def _start_compiler(place: Path) -> subprocess.Popen[bytes]:
    """It is left to finish if the search ends first, or short runs would never gain from it."""
    # Nothing is imported from the current folder, where anyone's files may lie beside the data.
    here, home = Path.cwd(), Path(__file__).parents[3]
    paths = [path for path in map(Path, sys.path) if path.is_absolute() and path != here]
    paths = paths if home in paths else [*paths, home]
    settings = {"PYTHONPATH": os.pathsep.join(map(str, paths)), "NUMBA_CACHE_DIR": str(place)}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "wardplan.solvers.compiled.warm_up"],
        env={**os.environ, **settings},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )


def end_compiler() -> None:
    """End the compiling process, if this one started it. Someone who stops us wants all to stop."""
    if _compiler is not None:
        _compiler.terminate()


def runner(search: Search) -> Callable[[Kernel], Kernel]:
    """How this search runs kernels. A large one waits for the compiler, within its time limit."""
    if search.memory.get(compiled):
        return compiled
    if search.structure.sizes.sum() <= SMALL:
        return lambda kernel: kernel
    while not is_ready(search):
        search.tick()
        time.sleep(_POLL_SECONDS)

    def ready(kernel: Kernel) -> Kernel:
        with _lock:
            dispatcher: Any = compiled(kernel)
        call = dispatcher if dispatcher.signatures else partial(_call, search, dispatcher)
        return cast(Kernel, call)

    return ready


def _call(search: Search, dispatcher: Any, *arguments: Any) -> Any:
    """Loading may turn out to be compiling, which nothing can interrupt, so a thread does it."""
    if not dispatcher.signatures:
        with _lock:
            if dispatcher not in _loading:
                _loading[dispatcher] = Future()
                threading.Thread(target=_load, args=(dispatcher, arguments), daemon=True).start()
        while not wait([_loading[dispatcher]], _POLL_SECONDS).done:
            if dispatcher.stats.cache_misses:
                search.findings.note = NOTE
                # The marker was wrong. Without it, the next run compiles in a process of its own.
                with suppress(OSError):
                    if ready := marker():
                        ready.unlink(missing_ok=True)
                search.tick()
        _loading[dispatcher].result()
    return dispatcher(*arguments)


def _load(dispatcher: Any, arguments: tuple[Any, ...]) -> None:
    try:
        dispatcher.compile(tuple(map(dispatcher.typeof_pyval, arguments)))
    except Exception as error:
        # The code is ready before it is saved, so a full disk need not end the search.
        if not dispatcher.signatures:
            _loading[dispatcher].set_exception(error)
            return
    _loading[dispatcher].set_result(None)
