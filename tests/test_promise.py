"""Write a rule once, and every method obeys it. A method joins by being registered."""

import pytest

import wardplan as wp
from wardplan.instances.registry import problem_names
from wardplan.solvers.registry import method_names
from wardplan.testing import assert_method, trials

KINDS = [*problem_names(), "model"]


@pytest.mark.parametrize("kind", KINDS)
def test_the_best_schedule_without_the_rules_breaks_both(kind):
    trial = trials()[kind]
    verdict = wp.check(trial.with_rules(), wp.solve(trial.make(), "cpsat", workers=1))
    assert {violation.rule for violation in verdict.violations} == {"Must"}
    assert verdict.costs["Should"]


@pytest.mark.parametrize("method", method_names())
def test_a_method_obeys_a_users_rules_or_refuses_before_it_starts(method, request):
    if method == "minizinc":
        request.getfixturevalue("minizinc")
    results = assert_method(method, KINDS, time_limit=60)
    # It mends, and so takes no problem to solve.
    assert any(results.values()) or method == "least-change"
