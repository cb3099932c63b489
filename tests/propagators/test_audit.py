import itertools

import pytest

import wardplan as wp
from tests.support.random_models import Rising
from wardplan.propagators.audit import audit


class Strict(Rising):
    def decompose(self):
        return [a < b for a, b in itertools.pairwise(self.items)]


class Budget(wp.Constraint):
    def __init__(self, items, most, slip=0):
        self.items, self.most, self.slip = list(items), most, slip

    def violation(self, values):
        return int(sum(x.value(values) for x in self.items) > self.most)

    def decompose(self):
        return [wp.total(self.items) <= self.most - self.slip]


@pytest.mark.parametrize("method", ["auto", "cpsat", "lns", "fc-cbj", "python-constraint", "abt"])
def test_a_strict_decomposition_is_named_and_proves_nothing(method):
    model = wp.Model()
    model.add("In order", Strict(model.integers("x", 3, 0, 1)))
    with pytest.raises(wp.ModelError, match=r"In order: the class Strict .* x\[0\] = 0"):
        wp.solve(model, method)


@pytest.mark.parametrize("ask", [wp.explain, wp.all_solutions])
def test_nor_is_anything_else_claimed(ask):
    model = wp.Model()
    model.add("In order", Strict(model.integers("x", 3, 0, 1)))
    with pytest.raises(wp.ModelError, match="Strict"):
        ask(model)


@pytest.mark.parametrize("size", [2, 8, 40])
@pytest.mark.parametrize(
    "make", [Strict, lambda x: Budget(x, 123_457, slip=1), lambda x: Budget(x, 123_457, slip=-1)]
)
def test_a_slip_of_one_is_found_in_wide_domains(make, size):
    model = wp.Model()
    model.add("Mine", make(model.integers("x", size, 0, 10**6)))
    with pytest.raises(wp.ModelError, match="disagrees"):
        audit(model, seconds=600)


@pytest.mark.parametrize(
    "wrap",
    [
        lambda mine, flag: flag.implies(mine),
        lambda mine, flag: wp.any_of([mine, flag]),
        lambda mine, flag: wp.all_of([wp.all_of([mine]), flag]),
    ],
)
def test_it_is_found_inside_other_constraints(wrap):
    model = wp.Model()
    model.add("Mine", wrap(Strict(model.integers("x", 2, 0, 3)), model.boolean("flag")))
    with pytest.raises(wp.ModelError, match="Strict"):
        wp.solve(model)


def test_amounts_need_to_agree_only_where_they_are_charged():
    model = wp.Model()
    x = model.integers("x", 3, 0, 5)
    model.add("Hard", Budget(x, 4))
    assert wp.solve(model).status == "optimal"
    model.add("Soft", Budget(x, 2), weight=1)
    with pytest.raises(wp.ModelError, match=r"Soft: .* gives 1, but .* add up to 2"):
        wp.solve(model)


def test_a_subclass_that_solvers_take_for_its_base_is_named():
    class Lenient(wp.AllDifferent):
        def violation(self, values):
            return 0

        def decompose(self):
            return []

    model = wp.Model()
    model.add("Mine", Lenient(model.integers("x", 3, 0, 1)))
    with pytest.raises(wp.ModelError, match=r"Lenient .* plain AllDifferent"):
        wp.solve(model)
