"""Crashes, signals, full disks and clashing names: nothing false is said, and nothing is lost."""

import contextlib
import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import wardplan as wp
from tests.support.commands import COMMAND, answer, run, run_process
from tests.support.wards import rows, ward
from wardplan.solvers.findings import Findings

COVER = {"rule": "cover", "shifts": "E", "min": 1}
# It signals its own process once the search has a schedule, and notes which children there are.
SIGNALLER = """
import os, psutil
from wardplan import rule
from wardplan.solvers.findings import Findings

keep, sent = Findings.keep, []

def keep_and_signal(findings, *arguments, **more):
    keep(findings, *arguments, **more)
    if findings.best and not sent:
        sent.append([child.pid for child in psutil.Process().children(recursive=True)])
        open("children", "w").write(str(sent[0]))
        for _ in range(2):
            os.kill(os.getpid(), {number})

Findings.keep = keep_and_signal
nothing = rule("Nothing")(lambda problem: [])
"""


@pytest.fixture
def files(here):
    roster = ward(COVER, staff="AB", days=2)
    wp.save(roster, "ward.yaml")
    for name in "old.xlsx", "old.json", "old.csv":
        wp.save(roster, name, rows(roster, A="E E"))
    Path("sick.csv").write_text("event,person,days\nabsence,A,2027-03-02\n")


@pytest.mark.parametrize("error", [KeyError("x"), TimeoutError(), SystemExit(1), MemoryError()])
def test_a_crash_exits_4_and_says_where_the_traceback_is(files, monkeypatch, error, here):
    def crash(*_):
        raise error

    monkeypatch.setattr(Findings, "prove_floors", crash)
    monkeypatch.setattr("tempfile.tempdir", str(here))
    found = answer("solve", "ward.yaml", code=4)
    assert "in crash" in Path(found["traceback"]).read_text()
    result = run("solve", "ward.yaml")
    assert (result.exit_code, result.stderr.count("\n")) == (4, 1)
    assert "wardplan-crash-" in result.stderr


def test_a_contradicted_proof_is_our_fault(files, monkeypatch, here):
    monkeypatch.setattr(Findings, "prove_floors", lambda findings: findings.prove_bound(1))
    monkeypatch.setattr("tempfile.tempdir", str(here))
    assert "contradicts" in answer("solve", "ward.yaml", code=4)["errors"][0]


def test_a_rules_file_that_exits_is_bad_input(files):
    Path("rules.py").write_text("raise SystemExit(1)")
    assert (
        "rules.py, line 1"
        in answer("solve", "ward.yaml", "--rules", "rules.py", code=2)["errors"][0]
    )


def test_a_closed_pipe_costs_neither_the_file_nor_the_status(files):
    reading, writing = os.pipe()
    os.close(reading)
    command = [*COMMAND, "solve", "ward.yaml", "--out", "new.json"]
    assert subprocess.run(command, stdout=writing, stderr=writing).returncode == 0
    os.close(writing)
    assert answer("check", "ward.yaml", "new.json")["valid"]


@pytest.mark.parametrize(
    ("name", "how"),
    [
        ("SIGTERM", "--method lns"),
        ("SIGHUP", "--method minizinc"),
        ("SIGINT", "--method anneal"),
        ("SIGTERM", "--method dsa --cluster local --set rounds=1000000"),
    ],
)
def test_a_signal_keeps_the_best_and_leaves_no_process(name, how, here, minizinc):
    wp.save(wp.generate("blocks"), "plan.yaml")
    Path("rules.py").write_text(SIGNALLER.format(number=int(getattr(signal, name))))
    flags = "--rules", "rules.py", "--time-limit", 600, "--out", "best.json", "--json"
    done = run_process("solve", "plan.yaml", *how.split(), *flags)
    assert (done.returncode, json.loads(done.stdout)["stats"]["interrupted"]) == (0, True)
    assert answer("check", "plan.yaml", "best.json")["valid"]
    children = json.loads(Path("children").read_text())
    assert children or "minizinc" not in how
    for pid in filter(psutil.pid_exists, children):
        with contextlib.suppress(psutil.NoSuchProcess):
            child = psutil.Process(pid)
            assert child.status() == psutil.STATUS_ZOMBIE or not psutil.wait_procs([child], 5)[1]


def test_a_program_that_is_told_to_end_does_so_after_its_search(here):
    Path("rules.py").write_text(SIGNALLER.format(number=int(signal.SIGTERM)))
    code = (
        "import wardplan as wp; wp.solve(wp.generate('blocks', rules='rules.py'), 'lns'); print(1)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True)
    assert (done.returncode, done.stdout) == (-signal.SIGTERM, b"")


def test_a_limit_that_passes_during_reading_exits_3(files):
    Path("rules.py").write_text("import numpy\nwhile True:\n    numpy.unique(numpy.arange(999))\n")
    done = run_process("solve", "ward.yaml", "--rules", "rules.py", "--time-limit", 0, "--json")
    assert (done.returncode, json.loads(done.stdout)["status"]) == (3, "unknown")


@pytest.mark.parametrize("fault", [errno.EACCES, errno.ENOSPC])
def test_what_cannot_be_written_goes_elsewhere(files, monkeypatch, fault, here):
    replace = Path.replace

    def refuse(draft, target):
        if target.parent.name == "out" if fault == errno.ENOSPC else "rescued" not in target.name:
            raise OSError(fault, os.strerror(fault))
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", refuse)
    Path("out").mkdir()
    Path("out/new-rescued.xlsx").write_text("someone's")
    flags = "--events", "sick.csv", "--out", "out/new.xlsx", "--out-problem", "out/ward.yaml"
    found = answer("repair", "ward.yaml", "old.json", *flags, code=4)
    problem, schedule = found["written_instead"].values()
    assert found["status"] == "optimal"
    assert answer("check", problem, schedule)["valid"]
    assert Path("out/new-rescued.xlsx").read_text() == "someone's"


def test_with_no_place_at_all_the_schedule_is_printed(files, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    assert len(answer("solve", "ward.yaml", "--out", "new.json", code=4)["schedule"]) >= 2


REPAIR = "repair ward.yaml old.xlsx --events sick.csv"


@pytest.mark.parametrize(
    "command",
    [
        f"{REPAIR} --out-problem old.xlsx",
        f"{REPAIR} --out x.xlsx --out-problem ./x.xlsx",
        f"{REPAIR} --out sick.csv",
        f"{REPAIR} --out-problem .",
        f"{REPAIR} --out tables/staff.csv --out-problem tables",
        "solve ward.yaml --out link.json",
        "solve ward.yaml --out old.json --out twin.yaml",
        "solve transport.yaml --out elm.yaml",
        "report ward.yaml old.json --against old.xlsx --out old.xlsx",
    ],
)
def test_no_output_may_destroy_an_input_or_another_output(files, command, here):
    wp.example("transport", ".")
    Path("tables").mkdir()
    Path("link.json").symlink_to("ward.yaml")
    Path("twin.yaml").symlink_to("old.json")
    before = {path: path.read_bytes() for path in here.rglob("*.*")}
    assert "Choose another name" in answer(*command.split(), code=2)["errors"][0]
    assert {path: path.read_bytes() for path in here.rglob("*.*")} == before


def test_a_schedule_may_replace_the_one_that_it_started_from(files):
    answer(*REPAIR.split(), "--out", "old.xlsx")
    answer("solve", "ward.yaml", "--hint", "old.json", "--out", "old.json", "--out", "old.json")
    assert [x["person"] for x in json.loads(Path("old.json").read_text())["schedule"]]


def test_bad_usage_is_json_too():
    done = run_process("solve", "ward.yaml", "--time-limit", "soon", "--json")
    assert (done.returncode, "--time-limit" in json.loads(done.stdout)["errors"][0]) == (2, True)
