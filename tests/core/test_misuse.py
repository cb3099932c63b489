import pickle

import numpy as np
import pytest

import wardplan as wp

MISUSES = {
    "implies": lambda m, x: 1 if x == 1 else 0,
    "between": lambda m, x: 0 <= x <= 2,
    "maximum": lambda m, x: max(x, 1),
    "is_in": lambda m, x: x in [1, 2],
    "smaller unit": lambda m, x: x <= 2.5,
    "Write 3": lambda m, x: m.integer("y", 0, 3.0),
    "whole number": lambda m, x: 0.5 * x,
    "use `//`": lambda m, x: x / 2,
    "positive constant": lambda m, x: x // x,
    "another model": lambda m, x: m.add("r", x + wp.Model().integer("z", 0, 1) <= 1),
    "belongs to another": lambda m, x: m.add("r", wp.count(wp.Model().booleans("b", 2), 1) <= 1),
    "exists already": lambda m, x: m.integer("x", 0, 1),
    "listed twice": lambda m, x: m.booleans("b", {"nurse": ["A", "A"]}),
    "no possible value": lambda m, x: m.integer("y", 3, 2),
    "Did you mean 'Ann'": lambda m, x: m.booleans("b", {"nurse": ["Ann"]})["ann"],
    "as a whole": lambda m, x: m.booleans("b", 2) == 1,
    "wrap it in cost": lambda m, x: m.add("r", x + 1),
    "Give the rule a weight": lambda m, x: m.add("r", wp.cost(x)),
    "Give it a weight too": lambda m, x: m.add("r", x <= 1, level=2),
    "0 or more": lambda m, x: m.add("r", x <= 1, weight=-1),
    "Use `yield`": lambda m, x: m.add("r", None),
    "needs a name": lambda m, x: wp.rule(lambda roster: None),
    "Narrow the index": lambda m, x: wp.element([1, 2], x),
    "one per item": lambda m, x: wp.Table([x], [(1, 2)]),
    "may not be negative": lambda m, x: wp.Interval(0, x - 1),
    "cannot be 9": lambda m, x: m.pin(x, 9),
    "lower bound first": lambda m, x: x.between(2, 1),
}


@pytest.mark.parametrize("fix", MISUSES)
def test_misuse_fails_at_once_with_the_fix(fix):
    model = wp.Model()
    x = model.integer("x", 0, 3)
    with pytest.raises(wp.ModelError, match=fix):
        MISUSES[fix](model, x)


def test_a_failed_rule_adds_nothing():
    model = wp.Model()
    x = model.integer("x", 0, 3)
    with pytest.raises(wp.ModelError):
        model.add("half", (x <= limit for limit in (2, 1.5)))
    assert model.entries == []


def test_numpy_integers_and_plain_booleans_are_welcome():
    model = wp.Model()
    x = model.integer("x", 0, 9)
    model.add("r", [np.int64(2) * x == np.int32(6), sum([]) <= 1])
    assert wp.solve(model)[x] == 3


def test_a_model_with_a_long_sum_survives_pickling():
    model = wp.Model()
    bits = model.booleans("b", 5000)
    model.add("few", sum(bits) <= 10, weight=2)
    copy = pickle.loads(pickle.dumps(model))
    copy.add("first", copy.variables[0] == 1)
    assert wp.check(copy, [1] * 5000).objective == 2 * 4990


def test_a_copy_changes_alone():
    model = wp.Model()
    x = model.integer("x", 0, 3)
    other = model.copy()
    other.pin(x, 1)
    assert wp.check(model, [2]).valid
    assert not wp.check(other, [2]).valid


def test_arrays_are_indexed_by_label():
    model = wp.Model()
    duty = model.integers("duty", {"nurse": "AB", "day": [5, 6, 7]}, 0, 1, owned_by="nurse")
    assert repr(duty["B", 6]) == "duty[B, 6]"
    assert [repr(v) for v in duty[:, 7]] == ["duty[A, 7]", "duty[B, 7]"]
    assert [v.owner for v in duty[["B"], [5, 7]]] == ["B", "B"]
