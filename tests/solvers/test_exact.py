import pytest

import wardplan as wp
from tests.support.large_models import assert_true, large_model
from tests.support.random_models import Rising, assert_exact, assignments, random_model, seeds
from tests.support.wards import ward
from wardplan.propagators.scoring import Scorer


@pytest.mark.parametrize(
    ("method", "quick"), [("cpsat", 400), ("auto", 40), ("lns", 120), ("python-constraint", 300)]
)
def test_agrees_with_brute_force(method, quick):
    for seed in seeds(quick):
        model = random_model(seed)
        assert_exact(model, wp.solve(model, method, workers=1 + seed % 2))


def test_incremental_scores_equal_fresh_ones():
    for seed in seeds(40):
        model = random_model(seed)
        scorer, last = Scorer(model), None
        for values in list(assignments(model))[::11]:
            last = scorer.score(values, last)
            verdict = wp.check(model, values)
            assert last.valid == verdict.valid
            assert [model.reported(cost) for cost in last.costs] == verdict.levels


def test_wide_domains_are_handled_by_ranges():
    model = wp.Model()
    x, y = model.integers("x", 2, 0, 10**6)
    model.add("r", [wp.count([x, y], [17, 900_000]) == 1, wp.distinct_count([x, y]) == 2, x > y])
    model.maximize(y - x // 1000)
    result = wp.solve(model, "cpsat")
    # Any x from 900,001 to 900,999 is as good.
    assert (result.status, result[x] // 1000, result[y]) == ("optimal", 900, 900_000)


def test_a_long_soft_automaton_does_not_exhaust_the_stack():
    model = wp.Model()
    row = model.booleans("x", 400)
    model.add("alternate", wp.Automaton(row, {("a", 0): "b", ("b", 1): "a"}, start="a"), weight=1)
    result = wp.solve(model, "cpsat", hint=[i % 2 for i in range(400)])
    assert (result.status, result.objective) == ("optimal", 0)


def test_no_time_is_unknown_never_infeasible():
    model = wp.Model()
    model.add("pigeons", wp.AllDifferent(model.integers("x", 3, 0, 1)))
    for method in "auto", "cpsat", "lns":
        assert wp.solve(model, method, time_limit=0).status == "unknown"


def test_overflow_is_a_clear_error():
    model = wp.Model()
    x = model.integer("x", 0, 10**12)
    model.minimize(x * x)
    with pytest.raises(wp.MethodError, match="overflow"):
        wp.solve(model, "cpsat")


def test_the_checker_catches_a_decomposition_that_is_too_weak():
    class Careless(Rising):
        def decompose(self):
            return [sum(self.items) >= 0]

    model = wp.Model()
    x, y = model.integers("x", 2, 0, 3)
    model.add("rising", Careless([x, y]))
    model.maximize(x - y)
    with pytest.raises(wp.ModelError, match="make `decompose` agree"):
        wp.solve(model, "cpsat")


def test_optional_intervals_on_one_machine():
    model = wp.Model()
    jobs = [
        model.interval(f"j{d}", duration=d, latest_start=10 - d, optional=True) for d in (3, 4, 5)
    ]
    model.add("one at a time", wp.NoOverlap(jobs, setup=1))
    model.maximize(sum(job.present * job.duration for job in jobs))
    result = wp.solve(model)
    assert (result.sense, result.objective, result.bound) == ("max", 9, 9)
    assert result[jobs[0]] is None


def test_unknown_method_and_setting_are_named():
    with pytest.raises(wp.MethodError, match="Did you mean 'cpsat'"):
        wp.solve(wp.Model(), "cp-sat")
    with pytest.raises(wp.InputError, match="Did you mean 'effort'"):
        wp.solve(wp.Model(), "lns", options={"efort": 1})


# Each of these got a false proof, or a crash, from CP-SAT with some step of it left on.
ONCE_WRONG = 12, 17, 65, 196, 314, 1883, 2212, 2774, 8938, 15016, 18775, 19302, 44289


@pytest.mark.parametrize(("method", "quick"), [("cpsat", 300), ("auto", 40), ("lns", 40)])
def test_large_numbers_agree_with_brute_force(method, quick):
    for seed in (*seeds(quick), *ONCE_WRONG):
        model, best = large_model(seed)
        result = wp.solve(model, method, workers=1 + (seed % 4 == 3))
        assert result.status == ("infeasible" if best is None else "optimal"), seed
        assert_true(result, best)


def test_a_conditional_budget_in_small_coins_is_not_taken_for_infeasible():
    pay = {"A": 7, "B": 8, "C": 9, "D": 11}

    @wp.rule("Budget, unless the manager is on the first early")
    def budget(roster):
        shifts = ((i, name, day) for i, name in enumerate(pay) for day in roster.days)
        spent = wp.total(
            (10**8 * pay[name] + i) * roster.works(name, day, shift)
            for i, name, day in shifts
            for shift in "EL"
        )
        yield (~roster.works("M", 0, "E")).implies(spent <= 20 * 10**8)

    cover = [{"rule": "cover", "shifts": shift, "min": n} for shift, n in (("E", 2), ("L", 1))]
    roster = ward(*cover, staff="ABCDM", days=2)
    roster.add(budget)
    result = wp.solve(roster)
    assert (result.status, result[roster.works("M", 0, "E")]) == ("optimal", 1)
    assert wp.explain(roster).status == "feasible"


def test_a_weight_with_many_decimals_is_exact_or_gets_a_note():
    model = wp.Model()
    x = model.boolean("x")
    model.add("Without", x == 1, weight=1234567.5)
    model.add("With", wp.cost(10**7 * x), weight=0.1234567)
    assert wp.solve(model).objective == 1234567
    with pytest.warns(wp.InputWarning, match="rounded"):
        model.add("Fine", x == 0, weight=0.12345678912)
