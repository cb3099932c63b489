import itertools
import random

import pytest

import wardplan as wp
from tests.support.random_models import Maker, Rising, assert_exact
from wardplan.propagators.engine import Engine
from wardplan.propagators.store import bits
from wardplan.testing import assert_constraint


class Narrowing(Rising):
    def propagate(self, domains):
        before = None
        # It loops to a fixpoint, and so must see its own removals.
        while before != (before := [(domains.min(x), domains.max(x)) for x in self.items]):
            for a, b in itertools.pairwise(self.items):
                domains.at_least(b, domains.min(a))
                domains.at_most(a, domains.max(b))


class Even(wp.Constraint):
    """Its decomposition removes nothing until both are fixed."""

    def __init__(self, a, b):
        self.a, self.b = a, b

    def violation(self, values):
        return (self.a.value(values) + self.b.value(values)) % 2

    def decompose(self):
        return [(self.a + self.b) % 2 == 0]

    def propagate(self, domains):
        if len(left := domains.values(self.a)) == 1:
            for value in domains.values(self.b):
                if (left[0] + value) % 2:
                    domains.remove(self.b, value)


def test_the_engine_runs_it_and_blames_what_it_read():
    model = wp.Model()
    other, a, b = model.integers("x", 3, 0, 6)
    model.add("Even", Even(a, b))
    engine = Engine(model)
    for var in other, a:
        engine.decide(var.index, 1)
        assert engine.propagate(var.index) is None
    assert engine.store.values(b.index) == [1, 3, 5]
    assert list(bits(engine.store.blames[b.index].decisions)) == [a.index]


@pytest.mark.parametrize(
    ("method", "options"), [("fc-cbj", {"propagate": True}), ("fc-cbj", {}), ("gira", {})]
)
def test_backjumping_on_its_reasons_agrees_with_brute_force(method, options):
    for seed in range(60):
        maker, chance = Maker(seed), random.Random(seed)
        model = maker.model
        model.add("Rising", Narrowing(maker.items(1)))
        model.add("Even", Even(maker.var(), maker.expr(1)))
        model.add("Other", maker.constraint(), weight=chance.choice([None, 1]))
        model.minimize(maker.expr(1))
        assert_exact(model, wp.solve(model, method, options=options))


def test_a_propagator_that_removes_a_solution_is_named_and_proves_nothing():
    class Eager(Rising):
        def propagate(self, domains):
            domains.at_least(self.items[1], domains.min(self.items[0]) + 1)

    model = wp.Model()
    x = model.integers("x", 3, 0, 3)
    assert_constraint(Narrowing(x))
    with pytest.raises(AssertionError, match=r"Eager .* `propagate` rules that out"):
        assert_constraint(Eager(x))
    model.add("Mine", Eager(x))
    with pytest.raises(wp.ModelError, match="Eager"):
        wp.solve(model, "fc-cbj")


def test_a_slip_in_a_propagator_is_laid_at_its_line():
    class Slip(wp.AllDifferent):
        def violation(self, values):
            return super().violation(values)

        def propagate(self, domains):
            domains.minimum()

    model = wp.Model()
    model.add("Apart", Slip(model.integers("x", 2, 0, 1)))
    with pytest.raises(wp.InputError, match=r"propagator.py, line \d+: Apart: Slip raised Attr"):
        wp.solve(model)
