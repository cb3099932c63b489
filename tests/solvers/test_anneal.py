import numpy as np
import pytest

import wardplan as wp
from tests.support.random_models import optimum, random_model, seeds
from wardplan.solvers.anneal.annealer import Annealer
from wardplan.solvers.compiled import jit
from wardplan.solvers.search import Search


def compiled_search(model, problem=None):
    search = Search.of(model, 600, problem=problem)
    search.memory[jit.compiled] = True
    return search


def assert_deltas_match(search, turns, steps):
    """Hot moves are nearly all kept and cold ones nearly all undone; the totals must follow."""
    annealer, seen = Annealer(search), set()
    for turn in range(turns):
        score = search.scorer.score(annealer.state.values.copy()).score
        assert (annealer.violation, annealer.cost) == score[:2], search.model.name
        seen.add(annealer.state.values.tobytes())
        annealer.steps(steps, [1e9, 1.0][turn % 2], strict=turn % 5 == 4)
    return len(seen)


def test_each_delta_agrees_with_the_checker():
    visited = sum(
        assert_deltas_match(compiled_search(random_model(seed, soft=(1, 4))), 40, 1)
        for seed in seeds(300)
    )
    assert visited > 1000


@pytest.mark.parametrize("preset", ["ward", "clinic", "partial-plans"])
def test_deltas_on_the_hospital_problems(preset):
    problem = wp.generate(preset, **{"staff" if preset == "ward" else "patients": 12})
    assert assert_deltas_match(compiled_search(problem.model, problem), 20, 200) > 10


def test_a_small_job_runs_as_python_and_finds_the_optimum(monkeypatch):
    monkeypatch.setattr(jit, "compiled", None)
    model = wp.Model()
    x = model.integers("x", 5, 0, 4)
    model.add("differ", wp.AllDifferent(x))
    model.add("wish", (x[i] == 4 - i for i in range(5)), weight=1)
    assert wp.solve(model, "anneal")[x] == [4, 3, 2, 1, 0]


def test_annealing_reaches_small_optima():
    for seed in range(60):
        model = random_model(seed, soft=(1, 3))
        search = compiled_search(model)
        annealer = Annealer(search)
        for temperature in np.geomspace(50, 0.05, 12):
            annealer.steps(3000, temperature)
        if (best := optimum(model)) is not None:
            assert wp.check(model, annealer.state.best).objective == best[0], seed


def test_it_proves_nothing_that_it_cannot():
    model = wp.Model()
    model.add("pigeons", wp.AllDifferent(model.integers("x", 3, 0, 1)))
    assert wp.solve(model, "anneal", time_limit=0.3).status == "unknown"
    model.integer("wide", 0, 10**9)
    with pytest.raises(wp.MethodError, match="Use lns or cpsat"):
        wp.solve(model, "anneal")
