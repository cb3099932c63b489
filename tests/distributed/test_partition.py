import pickle
from dataclasses import dataclass
from random import Random

import numpy as np
import pytest

import wardplan as wp
from tests.support.random_models import assignments, random_model, seeds
from wardplan.propagators.batch import violations
from wardplan.propagators.scoring import Scorer


@pytest.mark.parametrize("seed", seeds(40))
def test_the_parts_add_up_to_the_whole_for_every_assignment(seed):
    model = random_model(seed, owners=True)
    parts, whole = pickle.loads(pickle.dumps(wp.partition(model).parts)), Scorer(model)
    for values in assignments(model):
        shares = [
            part.score(values[part.ids], [i for i, x in enumerate(part.holders) if x[0] == name])
            for name, part in parts.items()
        ]
        assert tuple(np.sum(shares, axis=0)) == whole.score(values).score


@pytest.mark.parametrize("seed", seeds(40))
def test_many_assignments_at_once_score_as_they_do_one_by_one(seed):
    model = random_model(seed)
    rows = np.array(list(assignments(model)))
    for entry in model.entries:
        expected = [entry.constraint.violation(row) for row in rows]
        assert violations(entry.constraint, rows).tolist() == expected


def test_an_agent_holds_its_own_part_and_nothing_else():
    model = wp.Model()
    a, b, c = (model.integer(f"var-{name}", 0, 3, owner=name) for name in "abc")
    model.add("a and b differ", a != b)
    model.add("b's secret wish", wp.cost(c).at(owner="b"), weight=7)
    model.add("c's own limit", c >= 1)
    split = wp.partition(model)

    assert sorted(map(sorted, split.graph.edges)) == [["a", "b"], ["b", "c"]]
    assert [(entry.rule, x) for entry, x in split.shared.items()] == [
        ("a and b differ", ("a", "b"))
    ]
    assert [entry.rule for entry in split.private["b"]] == ["b's secret wish"]
    held = {name: pickle.dumps(part) for name, part in split.parts.items()}
    assert [name for name in held if b"secret" in held[name]] == ["b"]
    assert [name for name in held if b"own limit" in held[name]] == ["c"]
    assert b"var-c" not in held["a"]


@dataclass(frozen=True, slots=True)
class Holder:
    amounts: dict


class AtMostTwo(wp.Constraint):
    def __init__(self, amount):
        self.holder = Holder({"it": amount})

    def violation(self, values):
        return max(0, self.holder.amounts["it"].value(values) - 2)

    def decompose(self):
        return [self.holder.amounts["it"] <= 2]


def test_a_users_constraint_may_keep_its_variables_in_anything():
    model = wp.Model()
    rows = model.integers("x", {"who": "ab", "day": range(3)}, 0, 1, owned_by="who")
    model.add("Few", AtMostTwo(wp.count(rows["b"], 1)))
    part = wp.partition(model).parts["b"]
    assert part.score(np.array([1, 1, 1]), [0]) == (1, 0)


@pytest.mark.parametrize("name", wp.examples())
def test_the_parts_of_each_example_score_as_the_whole_does(name, here):
    wp.example(name, ".")
    problem, random = wp.load(f"{name}.yaml"), Random(0)
    values = np.array([random.choice(var.domain) for var in problem.model.variables])
    shares = [
        part.score(values[part.ids], [i for i, x in enumerate(part.holders) if x[0] == agent])
        for agent, part in wp.partition(problem).parts.items()
    ]
    assert tuple(np.sum(shares, axis=0)) == Scorer(problem.model).score(values).score
