"""Each kind of expression and constraint against values worked out by hand."""

import pytest

import wardplan as wp
from tests.support.random_models import Maker, assignments, seeds
from wardplan import Interval


@pytest.fixture
def model():
    model = wp.Model()
    model.integers("x", 4, -9, 9)
    return model


VALUES = [3, -7, 3, 0]
EXPRESSIONS = [
    (lambda a, b, c, d: 2 * a - b + 1, 14),
    (lambda a, b, c, d: a * b, -21),
    (lambda a, b, c, d: b // 2, -4),
    (lambda a, b, c, d: b % 3, 2),
    (lambda a, b, c, d: abs(b), 7),
    (lambda a, b, c, d: wp.minimum(a, [c, d]), 0),
    (lambda a, b, c, d: wp.count([a, b, c, d + 3], 3), 3),
    (lambda a, b, c, d: wp.weighted_count([a, b, c], {3: 10, -7: -1}), 19),
    (lambda a, b, c, d: wp.distinct_count([a, b, c, d], ignore=0), 2),
    (lambda a, b, c, d: wp.element([5, b, 7], (a > 0) + (d > 0)), -7),
    (lambda a, b, c, d: (a == c) + (a != b) + (d < 0), 2),
]
VIOLATIONS = [
    (lambda a, b, c, d: a + c <= 2, 4),
    (lambda a, b, c, d: (a > 0).implies(b >= 0), 7),
    (lambda a, b, c, d: (a < 0) | (b > 0), 1),
    (lambda a, b, c, d: (a <= 1) & (b >= -4), 5),
    (lambda a, b, c, d: wp.AllDifferent([a, c, d, d], ignore=0), 1),
    (lambda a, b, c, d: wp.Table([a, d], [(3, 0)], allowed=False), 1),
    (lambda a, b, c, d: wp.NoOverlap([Interval(d, 3), Interval(a, 2)]), 0),
    (lambda a, b, c, d: wp.NoOverlap([Interval(d, 3), Interval(a, 2)], setup=2), 2),
    (lambda a, b, c, d: wp.NoOverlap([Interval(d, 9), Interval(a, 0)]), 0),
    (lambda a, b, c, d: wp.NoOverlap([Interval(a, 4), Interval(c, 4, present=b > 0)]), 0),
    (
        lambda a, b, c, d: wp.Cumulative(
            [Interval(d, 5), Interval(a, 4)], demands=[2, 2], capacity=3
        ),
        2,
    ),
    (lambda a, b, c, d: wp.Precedence(Interval(a, 2), Interval(d, 1), gap=1), 6),
    (lambda a, b, c, d: wp.Forbid([a, c, d], [wp.Pattern([3, 3], amount=5)], history=[3, 3]), 10),
    (lambda a, b, c, d: wp.Automaton([a, c, d], {("s", 3): "t", ("t", 0): "s"}, start="s"), 1),
]


@pytest.mark.parametrize(("make", "expected"), EXPRESSIONS + VIOLATIONS)
def test_value_or_violation(model, make, expected):
    made = make(*model.variables)
    model.add("r", made if isinstance(made, wp.Constraint) else wp.cost(made), weight=1)
    assert wp.check(model, VALUES).objective == expected


def test_decomposition_words_and_bounds_agree_with_the_violation():
    for seed in seeds(250):
        maker = Maker(seed)
        constraint, expr = maker.constraint(), maker.expr(2)
        penalty = constraint.penalty()
        for values in list(assignments(maker.model))[::7]:
            amount = constraint.violation(values)
            assert amount >= 0, seed
            assert penalty.value(values) == amount, seed
            assert sum(b.amount for b in constraint.breaches(values, wp.Unit())) == amount, seed
            assert expr.bounds[0] <= expr.value(values) <= expr.bounds[1], seed


def test_costs_by_rule_and_level_with_fractional_weights(model):
    a, b, _, _ = model.variables
    model.add("later", a <= 0, weight=0.5, level=3)
    model.add("first", [(b >= 0).at(weight=2), a <= 5], weight=1.25)
    model.add("idle", [], weight=1)
    verdict = wp.check(model, VALUES)
    assert verdict.levels == [17.5, 1.5]
    assert verdict.costs == {"later": 1.5, "first": 17.5, "idle": 0}


def test_a_violation_takes_its_place_from_its_variables():
    model = wp.Model()
    duty = model.booleans("duty", {"person": "AB", "room": [1, 2]})
    model.add("Apart", duty["A", 2] + duty["B", 2] <= 1)
    [violation] = wp.check(model, [1, 1, 1, 1]).violations
    assert violation.message == "Apart: person A and B, room 2: 2, needs at most 1"
