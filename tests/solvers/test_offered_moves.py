import pytest

import wardplan as wp
from wardplan.models import Gets, Item, Items, Move, Stage
from wardplan.models.bare import as_problem


@pytest.mark.parametrize("grid", [1, 5])
def test_near_steps_through_a_domain_and_needs_no_idle_value(grid):
    model = wp.Model()
    starts = [model.integer(f"start{i}", values=range(0, 30 * grid, grid)) for i in range(3)]
    for var, wanted in zip(starts, (7, 19, 28), strict=True):
        model.add("On time", var == wanted * grid, weight=1)
    problem = as_problem(model)
    moves = [Move(Items([[Item([var]) for var in starts]]), 1, [Gets.NEAR])]
    problem.stages = lambda: [Stage("Starts", starts, moves=moves)]
    assert wp.solve(problem, "anneal", workers=1, time_limit=20).objective == 0
