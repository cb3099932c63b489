import platform
import sys
import tempfile
import threading
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import pytest

import wardplan as wp
from wardplan.solvers.compiled import cache, jit


@pytest.fixture
def launched(monkeypatch, tmp_path):
    """The kernels are not compiled, and the compiler never finishes."""
    calls = []

    def launch(command, **how):
        calls.append((command, how["env"]))
        return SimpleNamespace(poll=lambda: None)

    monkeypatch.setattr(jit, "marker", lambda: tmp_path / "missing")
    monkeypatch.setattr(jit, "_compiler", None)
    monkeypatch.setattr(jit.subprocess, "Popen", launch)
    return calls


def test_compiling_is_announced_counted_in_the_limit_and_not_waited_for_by_auto(launched):
    roster, notes = wp.generate("ward"), set()
    waited = wp.solve(roster, "anneal", time_limit=1.5, progress=lambda now: notes.add(now.note))
    assert (waited.status, jit.NOTE in notes) == ("unknown", True)
    assert wp.solve(roster, time_limit=120).status == "optimal"


def test_the_compiler_imports_nothing_from_the_current_folder(launched, here, monkeypatch):
    monkeypatch.setattr(sys, "path", ["", ".", str(here), *sys.path])
    wp.solve(wp.generate("ward"), "anneal", time_limit=1.5)
    [(command, environment)] = launched
    assert "-P" in command
    assert here not in [Path(x).resolve() for x in environment["PYTHONPATH"].split(":")]


def test_compiling_in_this_process_keeps_to_the_limit(monkeypatch, tmp_path):
    class Slow:
        signatures, stats = (), SimpleNamespace(cache_misses=Counter([1]))
        typeof_pyval = staticmethod(type)

        def compile(self, _):
            finish.wait()

    finish, lie = threading.Event(), tmp_path / "ready"
    lie.touch()
    monkeypatch.setattr(jit, "marker", lambda: lie)
    monkeypatch.setattr(jit, "compiled", lambda kernel: Slow())
    try:
        result = wp.solve(wp.generate("ward"), "anneal", time_limit=3, workers=1)
    finally:
        finish.set()
    assert (result.status, lie.exists()) == ("unknown", False)


def test_a_read_only_install_lends_its_kernels_on_any_host(monkeypatch, tmp_path):
    installed, stamp = tmp_path / "installed", cache._stamp()
    (installed / "anneal").mkdir(parents=True)
    (installed / "anneal/steps.nbi").write_text("code")
    (installed / stamp).touch()
    probe = tempfile.TemporaryFile

    def only_temporary(dir):
        if not Path(dir).name.startswith("wardplan-"):
            raise PermissionError
        return probe(dir=dir)

    monkeypatch.setattr(cache, "_INSTALLED", installed)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(tempfile, "TemporaryFile", only_temporary)
    monkeypatch.setattr(platform, "node", lambda: "another host")
    assert cache._stamp.__wrapped__() == stamp
    place = cache.folder.__wrapped__()
    assert (place.parent, (place / "anneal/steps.nbi").read_text()) == (tmp_path, "code")
    assert (place / stamp).exists()
