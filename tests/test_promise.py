"""Write a rule once, and every method obeys it. A method joins by being registered."""

import pytest

import wardplan as wp
from tests.support.tiny import HEAVY, TINY
from wardplan.instances.registry import PROBLEMS
from wardplan.solvers.registry import METHODS, prepare
from wardplan.solvers.run import conclude, new_search, supervise


def outcome(problem, method, good_enough=lambda cost: False):
    """The method's result, or None if it refuses before it has any schedule."""
    search = new_search(problem, 60, workers=1)
    search.halt_when(lambda: bool(search.best) and good_enough(search.best.costs[0]))
    try:
        supervise(search, prepare(method, {}))
    except wp.MethodError:
        assert search.best is None
        assert not search.stats.get("rounds")
        return None
    return conclude(search, method)


@pytest.mark.parametrize("kind", PROBLEMS)
def test_the_best_schedule_without_the_rules_breaks_both(kind):
    verdict = wp.check(TINY[kind].with_rules(), wp.solve(TINY[kind].make(), "cpsat", workers=1))
    assert {violation.rule for violation in verdict.violations} == {"Must"}
    assert abs(verdict.costs["Should"]) >= HEAVY


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kind", PROBLEMS)
def test_a_method_obeys_a_users_rules_or_refuses_before_it_starts(kind, method):
    problem = TINY[kind].with_rules()
    if result := outcome(problem, method, lambda cost: cost < HEAVY * problem.model.scale / 2):
        verdict = wp.check(problem, result)
        assert verdict.valid
        assert verdict.costs["Should"] == 0
