import itertools
import random

import pytest

import wardplan as wp
from tests.support.random_models import (
    Maker,
    assert_exact,
    assignments,
    random_model,
    seeds,
    solutions,
)
from wardplan.dcsp.complete import Learned
from wardplan.dcsp.nogoods import Nogoods
from wardplan.propagators.store import bits


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("fc-cbj", {}),
        ("fc-cbj", {"propagate": True, "nogoods": 2}),
        ("gira", {"cutoff": 1, "restarts": 2}),
    ],
)
def test_optima_agree_with_brute_force(method, options):
    for seed in seeds(200):
        model = random_model(seed)
        assert_exact(model, wp.solve(model, method, options=options, seed=seed))


def test_local_changes_is_complete():
    for seed in seeds(300):
        model = random_model(seed, hard=(1, 4))
        hint = random.Random(seed).choice([None, *assignments(model)][:9:4])
        result = wp.solve(model, "local-changes", hint=hint, options={"runs": 1})
        assert result.status != "unknown"
        assert result.found == bool(solutions(model)), seed


@pytest.mark.parametrize("method", ["fc-cbj", "gira", "local-changes", "least-change"])
def test_after_random_changes_each_method_agrees_with_cpsat_and_nogoods_stay_implied(method):
    checked = 0
    for seed in seeds(30):
        maker = Maker(seed)
        dynamic = wp.DynamicModel(maker.model)
        maker.model = model = dynamic.model
        for turn in range(8):
            if model.entries and maker.random.random() < 0.3:
                dynamic.remove(maker.random.choice(model.entries).rule)
            elif turn == 3:
                dynamic.remove_variable(maker.var())
                model.boolean("newcomer")
            else:
                model.add(f"rule {turn}", maker.constraint())
            before = dynamic.values
            proposal = dynamic.propose(method, workers=1)
            assert proposal.status != "unknown"
            assert proposal.found == wp.solve(model, "cpsat", workers=1).found, seed
            if proposal.found and before is not None and method != "local-changes":
                least = min((s[: len(before)] != before).sum() for s in solutions(model))
                assert (proposal.status, proposal.moves) == ("optimal", least), seed
            if learned := dynamic.memory.get(Learned):
                for nogood, reasons in learned.nogoods.justified.items():
                    entries = [learned.engine.entries[number] for number in bits(reasons)]
                    assert set(entries) <= set(model.entries)
                    for values in solutions(model.only(entries)):
                        assert any(values[v] != value for v, value in nogood), seed
                    checked += 1
            if proposal.found:
                dynamic.commit()
            elif maker.random.random() < 0.6:
                dynamic.rollback()
                assert dynamic.values is before
    assert checked or method not in ("fc-cbj", "gira")


def pigeons(model, count, name="pigeon"):
    x = model.integers(name, count, 1, count - 1)
    return model.add(name, (a != b for a, b in itertools.combinations(x, 2)))


def test_backjumping_skips_variables_that_have_no_part_in_the_failure():
    model = wp.Model()
    model.booleans("bystander", 40)
    pigeons(model, 4)
    result = wp.solve(model, "fc-cbj", options={"nogoods": 0})
    assert result.status == "infeasible"
    assert result.stats["backtracks"] < 20


def test_nogoods_are_reused_across_restarts():
    model = wp.Model()
    pigeons(model, 6)
    effort = [wp.solve(model, "gira", options={"cutoff": 5, "nogoods": n}).stats for n in (0, 999)]
    assert effort[0]["restarts"] > 0
    assert effort[1]["backtracks"] < effort[0]["backtracks"]


def test_nogoods_outlive_a_change_but_not_their_justification():
    dynamic = wp.DynamicModel(wp.Model())
    entries = pigeons(dynamic.model, 5)
    assert dynamic.propose("fc-cbj").stats["backtracks"] > 0
    dynamic.model.boolean("unrelated")
    again = dynamic.propose("fc-cbj")
    assert (again.status, again.stats["backtracks"]) == ("infeasible", 0)
    dynamic.remove(entries[:1])
    assert dynamic.propose("fc-cbj").found


def test_the_store_is_bounded():
    store = Nogoods(3)
    for value in range(10):
        store.record(frozenset([(0, value)]), 1)
    assert list(store.justified) == [frozenset([(0, value)]) for value in (7, 8, 9)]


def test_local_changes_has_no_recursion_limit():
    model = wp.Model()
    x = [model.integer(f"x{i}", i, i + 1) for i in range(2500)]
    model.add("rising", (a < b for a, b in itertools.pairwise(x)))
    dynamic = wp.DynamicModel(model, range(2500))
    dynamic.model.pin(x[0], 1)
    assert (
        dynamic.propose("local-changes", options={"runs": 0, "tries": 1}, time_limit=3).moves
        == 2500
    )


def test_a_failed_proposal_cannot_be_committed_and_rolls_back_whole():
    model = wp.Model()
    x, y, z = model.integers("x", 3, 1, 3)
    model.add("differ", wp.AllDifferent([x, y, z]))
    dynamic = wp.DynamicModel(model, [1, 2, 3])
    dynamic.model.add("too much", dynamic.model.integer("w", 0, 1) + x + y + z >= 8)
    assert dynamic.propose().status == "infeasible"
    with pytest.raises(wp.ModelError, match="roll back"):
        dynamic.commit()
    dynamic.rollback()
    assert (dynamic.values.tolist(), dynamic.model.entries) == ([1, 2, 3], model.entries)

    dynamic.model.integer("w", 0, 1)
    dynamic.remove_variable(z)
    dynamic.model.pin(x, 2)
    assert dynamic.propose().moves == 2
