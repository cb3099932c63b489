import asyncio
import subprocess
from pathlib import Path

import pytest

import wardplan as wp
from tests.support.commands import answer, run
from tests.support.random_models import assert_exact, assignments, random_model, seeds, solutions
from tests.support.wards import ward


def test_minizinc_agrees_with_brute_force(minizinc):
    for seed in seeds(80):
        model = random_model(seed)
        assert_exact(model, wp.solve(model, "minizinc", workers=1))


def test_python_constraint_lists_exactly_the_solutions():
    for seed in seeds(150):
        model = random_model(seed, soft=(0, 0))
        found = wp.all_solutions(model)
        assert found.complete
        assert sorted(r.values.tolist() for r in found.results) == [
            s.tolist() for s in solutions(model)
        ]


@pytest.mark.parametrize(("method", "quick"), [("cpsat", 150), ("minizinc", 25)])
def test_a_back_end_has_exactly_the_solutions(method, quick, request):
    """None outside the brute-force set exists, and a rotating one inside it does."""
    if method == "minizinc":
        request.getfixturevalue("minizinc")
    for seed in seeds(quick):
        model = random_model(seed, hard=(1, 3), soft=(0, 0))
        known = {tuple(s.tolist()) for s in solutions(model)}
        wrong = {tuple(v.tolist()) for v in assignments(model)} - known
        one = sorted(known)[seed % len(known) :][:1] if known else []
        # A wrong assignment would be the better one, and the checker would refuse it.
        model.add("among these", wp.Table(model.variables, [*wrong, *one]))
        model.add("rather a wrong one", wp.Table(model.variables, one, allowed=False), weight=1)
        result = wp.solve(model, method, workers=1)
        assert ([tuple(result.values.tolist())] if result.found else []) == one, seed


def test_enumeration_says_when_it_was_cut_short():
    model = wp.Model()
    model.booleans("b", 40)
    assert len(wp.all_solutions(model, limit=5).results) == 5
    assert not wp.all_solutions(model, limit=5).complete
    assert not wp.all_solutions(model, time_limit=0.05).complete


@pytest.mark.parametrize("method", ["minizinc", "python-constraint"])
def test_a_time_out_is_unknown(method, minizinc):
    model = wp.Model()
    x = model.integers("x", 22, 0, 20)
    model.add("pigeons", (x[i] != x[j] for i in range(22) for j in range(i)))
    assert wp.solve(model, method, time_limit=0.7).status == "unknown"


def test_minizinc_works_inside_an_event_loop(minizinc):
    async def notebook_cell():
        return wp.solve(ward({"rule": "cover", "shifts": "E", "min": 2, "weight": 1}), "minizinc")

    assert asyncio.run(notebook_cell()).objective == 7


def test_the_model_file_runs_alone_and_keeps_text_in_comments(minizinc, here):
    name = 'Cover */ "x"\nconstraint false;'
    rules = {"rule": "cover", "name": name, "shifts": "N", "min": 1}, {"rule": "run", "max": 2}
    wp.save(ward(*rules, staff=["A\rconstraint false;", "é"], history={"é": ["N"]}), "w.json")
    answer("solve", "w.json", "--out", "model.mzn")
    assert "array[1..2, 1..7] of var 0..3: duty" in Path("model.mzn").read_text("utf-8")
    done = subprocess.run(
        ["minizinc", "--solver", "gecode", "model.mzn"], capture_output=True, text=True
    )
    assert "decisions = " in done.stdout


def test_what_a_method_cannot_take_is_said_with_the_way_out(minizinc, example_ward, monkeypatch):
    assert "Use cpsat" in run("solve", example_ward, "--method", "python-constraint").stderr
    with pytest.raises(wp.MethodError, match="minizinc --solvers"):
        wp.solve(ward(), "minizinc", options={"solver": "nonesuch"})
    large = wp.Model()
    large.minimize(large.integer("x", 0, 10**10))
    with pytest.raises(wp.MethodError, match="32 bits"):
        wp.solve(large, "minizinc")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(wp.MethodError, match="apt-get install minizinc"):
        wp.solve(ward(), "minizinc")


def test_known_faults_of_minizinc_and_gecode_are_worked_round(minizinc):
    model = wp.Model()
    a, b, c = model.integers("x", 3, 0, 1)
    model.add("chain", [a >= 1, a <= wp.count([b], 1), wp.count([b], 1) <= c])
    model.add("indivisible", (4 * wp.count([c], 0) != 1) + a >= 2)
    model.minimize(b + c)
    assert_exact(model, wp.solve(model, "minizinc"))
