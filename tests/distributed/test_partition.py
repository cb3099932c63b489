import pickle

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
