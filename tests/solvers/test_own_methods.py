"""A method is a function: a user's works wherever ours do, and is checked in the same way."""

import json
import os
import subprocess
import threading
from pathlib import Path

import pytest

import wardplan as wp
from tests.support.clinics import clinic
from tests.support.commands import COMMAND, answer, run
from tests.support.wards import rows, ward
from wardplan.models.roster import Roster
from wardplan.testing import assert_method

COVER = {"rule": "cover", "shifts": "E", "min": 1}
MODEL = """
import wardplan as wp
model = wp.Model()
x, y = model.integers("x", 2, 0, 9)
model.add("Enough", x + y >= 5)
model.minimize(2 * x + 3 * y)

def greedy(problem, run):
    return {x: run.options.get("k", 6), y: 0}
"""
MINE = """
from model import x, y

def lazy(problem):
    return {x: 0, y: 0}

def broken(problem):
    yield {x: 9, y: 0}
    raise KeyError("slot")
"""


@pytest.fixture
def small():
    model = wp.Model()
    x, y = model.integers("x", 2, 0, 9)
    model.add("Enough", x + y >= 5)
    model.minimize(2 * x + 3 * y)
    return model, x, y


def test_the_best_valid_schedule_is_kept_and_nothing_is_claimed(small):
    model, x, y = small
    seen = []

    def walk(problem, run, *, step: int = 1):
        assert (problem, run.seed, run.options, run.best) == (model, 7, {"step": 2}, None)
        for values in {x: 9, y: 9}, [1, 1], [5, 0], [10, 0], {x: 7, y: 0}:
            yield values
            seen.append(run.best.objective)

    result = wp.solve(model, walk, seed=7, options={"step": "2"})
    assert (result.status, result.objective, result.bound) == ("feasible", 10, None)
    assert (seen, result.stats["invalid"], result.method) == ([45, 45, 10, 10, 10], 2, "walk")


def test_an_invalid_schedule_is_reported_with_its_rules(small):
    result = wp.solve(small[0], lambda problem: [1, 1])
    assert (result.status, [x.rule for x in result.violations]) == ("unknown", ["Enough"])
    with pytest.raises(wp.MethodError, match="no schedule: x\\[1\\] has no value"):
        wp.solve(small[0], lambda problem: {small[1]: 5})


def test_a_method_cannot_change_what_it_reads(small):
    def meddle(problem, run):
        run.deadline += 60

    with pytest.raises(wp.MethodFailed, match="in meddle") as failure:
        wp.solve(small[0], meddle)
    assert isinstance(failure.value.__cause__, AttributeError)


def test_a_method_that_never_looks_at_the_clock_is_left_behind(small):
    ended = threading.Event()

    def endless(problem):
        yield [5, 0]
        try:
            while True:
                pass
        finally:
            ended.set()

    result = wp.solve(small[0], endless, time_limit=0.5)
    assert (result.objective, "did not end" in result.stats["error"]) == (10, True)
    assert ended.wait(60)


def test_the_first_parameters_class_says_which_problems_it_takes(small):
    def everyone(roster: Roster):
        return rows(roster, A="E")

    assert wp.solve(ward(COVER, days=1), everyone).found
    with pytest.raises(wp.Unsuitable, match="only roster problems"):
        wp.solve(small[0], everyone)


def test_it_repairs_and_simulates():
    def stand_in(roster, run):
        assert run.hint.tolist() == [1, 0]
        return rows(roster, B="E")

    roster, sick = (
        ward(COVER, staff="AB", days=1),
        {"event": "absence", "person": "A", "days": "mon"},
    )
    assert wp.repair(roster, rows(roster, A="E"), {"events": [sick]}, stand_in).moves == 2
    arriving = clinic(A={"appointments": ["ct"], "arrives": "2027-03-01 08:30"})
    assert wp.simulate(arriving, lambda problem: []).refused == 1


def test_from_files_on_the_command_line(here):
    Path("model.py").write_text(MODEL)
    Path("mine.py").write_text(MINE)
    solve = "solve", "model.py", "--method"
    assert answer(*solve, "model.py:greedy", "--set", "k=7")["objective"] == 14
    assert answer(*solve, "mine.py:lazy", code=3)["violations"][0]["rule"] == "Enough"
    assert "Enough" in run(*solve, "mine.py:lazy").stdout
    assert "Did you mean 'lazy'" in answer(*solve, "mine.py:lazi", code=2)["errors"][0]
    [error] = answer(*solve, "mine.py:broken", "--out", "kept.json", code=2)["errors"]
    assert 'File "mine.py", line 9, in broken' in error
    assert "wardplan" not in error
    assert answer("check", "model.py", "kept.json")["objective"] == 18
    methods = "model.py:greedy,mine.py:lazy,mine.py:broken"
    good, lazy, broken = answer("compare", "model.py", "--methods", methods)["results"]
    assert (good["gap"], lazy["valid"], "KeyError" in broken["error"]) == (0.2, False, True)
    assert lazy["violations"][0]["rule"] == "Enough"


def test_through_an_entry_point_beside_a_broken_one(here):
    Path("model.py").write_text(MODEL)
    Path("site/mine-1.dist-info").mkdir(parents=True)
    Path("site/mine-1.dist-info/METADATA").write_text("Name: mine\nVersion: 1\n")
    Path("site/mine-1.dist-info/entry_points.txt").write_text(
        "[wardplan.methods]\nsix = mine:six\ngone = nowhere:f\ncpsat = mine:six\n"
        "[wardplan.problems]\ngone = nowhere:P\n"
    )
    Path("site/mine.py").write_text("def six(problem):\n    'Takes six.'\n    return [6, 0]\n")
    path = os.pathsep.join([str(here / "site"), str(Path(wp.__file__).parents[1])])

    def command(*words):
        env = {**os.environ, "PYTHONPATH": path}
        return json.loads(subprocess.run([*COMMAND, *words, "--json"], env=env, stdout=-1).stdout)

    found = command("compare", "model.py", "--methods", "six,cpsat")["results"]
    assert [x["objective"] for x in found] == [12, 10]
    listed = {x["name"]: x["summary"] for x in command("list", "methods")["methods"]}
    assert (listed["six"], "gone" in listed) == ("Takes six.", False)
    for words in ("example gone", "generate gone --out new.yaml"):
        assert "nowhere:P cannot be imported" in command(*words.split())["errors"][0]
    assert "Reinstall" in command("solve", "model.py", "--method", "gone")["errors"][0]


def first_slots(clinic):
    """It knows nothing of a user's rules."""
    return {
        visit.var: visit.options[0].starting(480, 600)[n]
        for n, visit in enumerate(clinic.appointments())
    }


def test_the_test_that_ours_pass_fails_a_method_that_ignores_rules():
    assert assert_method(lambda problem: wp.solve(problem, "cpsat", workers=1), "blocks")["blocks"]
    with pytest.raises(AssertionError, match="invalid schedule:\n  Must"):
        assert_method(first_slots, "appointments")
    with pytest.raises(AssertionError, match="broke a soft rule"):
        assert_method(lambda model: [1, 0], "model")
    with pytest.raises(AssertionError, match="refused every trial"):
        assert_method("least-change")


def test_two_jobs_run_at_once_and_are_watched_and_stopped(small):
    both = threading.Barrier(3, timeout=60)

    def patient(problem, run):
        yield [run.seed, 0]
        both.wait()
        while not run.stopped:
            yield None

    first, second = (wp.start(small[0], patient, seed=seed, time_limit=600) for seed in (6, 7))
    both.wait()
    assert (first.best.objective, second.progress.best, first.done) == (12, 14, False)
    with pytest.raises(TimeoutError):
        first.result(timeout=0.01)
    first.cancel()
    assert (first.result().objective, first.done, second.done) == (12, True, False)
    with second:
        pass
    assert (second.best.objective, second.result().stats["interrupted"]) == (14, True)


def test_a_job_gives_what_solve_gives_and_raises_what_it_raises(small):
    assert wp.start(small[0]).result().status == "optimal"
    with pytest.raises(wp.MethodError, match="no method"):
        wp.start(small[0], "nonesuch")
    job = wp.start(small[0], lambda problem: 1 / 0)
    with pytest.raises(wp.MethodFailed, match="ZeroDivisionError"):
        job.result()
    assert job.best is None


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        ("yield 'junk', 3", "no schedule"),
        ("raise wp.Unsuitable('too big')", "late refused after it had started: too big"),
        ("run.findings.prove_infeasible()", "contradicts"),
    ],
)
def test_a_slip_after_a_valid_schedule_loses_nothing(slip, said, here):
    Path("model.py").write_text(f"{MODEL}\ndef late(problem, run):\n    yield [6, 0]\n    {slip}\n")
    flags = "--method", "model.py:late", "--out", "best.json"
    assert said in answer("solve", "model.py", *flags, code=2)["errors"][0]
    assert answer("check", "model.py", "best.json")["objective"] == 12
    late, exact = answer("compare", "model.py", "--methods", "model.py:late,cpsat")["results"]
    assert (said in late["error"], exact["objective"]) == (True, 10)


def test_a_misspelt_setting_gets_a_note(small):
    def method(problem, run, *, mode: str = "a"):
        return [6, 0]

    with pytest.warns(wp.InputWarning, match="Did you mean 'mode'"):
        wp.solve(small[0], method, options={"mdoe": "b"})


def test_an_instance_with_no_schedule_counts_against_no_method(small):
    model, x, _ = small
    impossible = model.copy()
    impossible.add("Too many", x >= 10)
    study = wp.compare([model, impossible], "cpsat")
    assert [(row["runs"], row["valid"]) for row in study.summary] == [(1, 1)]
