import random

import pytest

import wardplan as wp
from tests.support.random_models import assignments, random_model, seeds, solutions
from wardplan import Interval
from wardplan.propagators.engine import Engine
from wardplan.propagators.store import bits


def valid_under(engine, model, constraints):
    chosen = [engine.entries[number].constraint for number in constraints]
    return [v for v in assignments(model) if not any(c.violation(v) for c in chosen)]


def dive(seed, thorough):
    """Decide at random until a failure or a full assignment, and yield each state on the way."""
    model, chance = random_model(seed, hard=(1, 3), soft=(0, 0)), random.Random(seed)
    engine, decided = Engine(model), {}
    failure = engine.propagate(thorough=thorough)
    yield model, engine, decided, failure
    for variable in chance.sample(range(len(model.variables)), len(model.variables)):
        if failure:
            return
        decided[variable] = chance.choice(engine.store.values(variable))
        engine.decide(variable, decided[variable])
        failure = engine.propagate(variable, thorough=thorough)
        yield model, engine, decided, failure


@pytest.mark.parametrize("thorough", [True, False])
def test_no_supported_value_is_removed_and_every_broken_rule_fails(thorough):
    for seed in seeds(400):
        known = None
        for model, engine, decided, failure in dive(seed, thorough):
            known = solutions(model) if known is None else known
            live = [s for s in known if all(s[v] == value for v, value in decided.items())]
            if failure:
                assert not live, seed
                culprits = list(bits(failure.decisions))
                for s in valid_under(engine, model, bits(failure.constraints)):
                    assert any(s[v] != decided[v] for v in culprits), seed
            else:
                assert live or len(decided) < len(model.variables), seed
                assert all(x in engine.store.values(v) for s in live for v, x in enumerate(s)), seed


def test_each_reason_alone_implies_its_removal():
    removals = 0
    for seed in seeds(400):
        *_, (model, engine, _, _) = dive(seed, thorough=seed % 3 > 0)
        masks = list(engine.store.full)
        valid = {number: valid_under(engine, model, [number]) for number in engine.posted}

        def inside(values, variable, mask, model=model):
            return mask >> model.variables[variable].domain.index(values[variable]) & 1

        for step in engine.store.trail:
            if step.constraint is not None:
                removals += 1
                for values in valid[step.constraint]:
                    if all(inside(values, v, masks[v]) for v in step.reason):
                        assert inside(values, step.variable, step.after), seed
            masks[step.variable] = step.after
        engine.undo(0)
        assert engine.store.masks == engine.store.full
    assert removals > 100


def test_conflicts_are_real_and_none_is_missed_when_all_else_is_assigned():
    for seed in seeds(300):
        model, chance = random_model(seed, hard=(1, 3), soft=(0, 0)), random.Random(seed)
        engine = Engine(model)
        values = chance.choice(list(assignments(model)))
        target, *others = chance.sample(range(len(values)), len(values))
        complete = seed % 2
        for variable in others if complete else others[1:]:
            engine.place(variable, int(values[variable]))
        valid = {number: valid_under(engine, model, [number]) for number in engine.posted}
        barred = engine.barred(target)
        for position, value in enumerate(model.variables[target].domain):
            values[target] = value
            found = engine.conflicts(target, value)
            for conflict in found + [c for mask, c in barred if mask >> position & 1]:
                held = [target, *conflict.variables]
                assert all((s[held] != values[held]).any() for s in valid[conflict.constraint]), (
                    seed
                )
            if complete and not found:
                # Anything still broken is broken whatever the target does.
                for number in engine.posted:
                    parts = engine.posted[number]
                    if all(target in part.scope for part in parts) and len(parts) == 1:
                        assert_only_elsewhere(engine.entries[number], values, target, model, seed)


def assert_only_elsewhere(entry, values, target, model, seed):
    amount, other = entry.constraint.violation(values), values.copy()
    for value in model.variables[target].domain:
        other[target] = value
        assert entry.constraint.violation(other) >= amount, seed


def test_a_conflict_query_looks_only_at_the_variables_own_constraints():
    model = wp.Model()
    x = model.integers("x", 2000, 0, 3)
    model.add("differ", (x[i] != x[i + 1] for i in range(1999)))
    engine = Engine(model)
    engine.place(9, 2), engine.place(11, 1), engine.place(500, 2)
    assert [conflict.variables for conflict in engine.conflicts(10, 2)] == [(9,)]
    assert engine.checks == 2


def filtered(domains, make):
    model = wp.Model()
    variables = [model.integer(f"x{i}", values=values) for i, values in enumerate(domains)]
    model.add("r", make(*variables))
    engine = Engine(model)
    return None if engine.propagate() else [engine.store.values(v.index) for v in variables]


def tasks(starts, lengths):
    return list(map(Interval, starts, lengths))


@pytest.mark.parametrize(
    ("domains", "make", "expected"),
    [
        ([range(9)] * 2, lambda a, b: 2 * a + 3 * b <= 4, [[0, 1, 2], [0, 1]]),
        ([range(4)] * 2, lambda a, b: wp.Precedence(*tasks([a, b], [2, 1])), [[0, 1], [2, 3]]),
        ([[1, 3], [1, 3], [1, 2, 3]], lambda *x: wp.AllDifferent(x), [[1, 3], [1, 3], [2]]),
        ([[1, 3]] * 3, lambda *x: wp.AllDifferent(x), None),
        ([range(3), [0, 2]], lambda *x: wp.Table(x, [(0, 0), (1, 1), (2, 0)]), [[0, 2], [0]]),
        ([range(2)] * 2, lambda *x: wp.Table(x, [(0, 0), (0, 1)], allowed=False), [[1], [0, 1]]),
        ([range(3), [2, 4, 9]], lambda i, y: wp.element([2, 5, 9], i) == y, [[0, 2], [2, 9]]),
        ([[0, 1], [1, 5], [3], [2, 5]], lambda i, a, b, y: wp.element([a, b], i) == y,
         [[0], [5], [3], [5]]),
        ([range(3), [1], range(3)], lambda *x: wp.count(x, 1) <= 1, [[0, 2], [1], [0, 2]]),
        ([range(2)] * 2, lambda *x: wp.Automaton(x, {(0, 0): 1, (0, 1): 2, (2, 0): 0}, start=0),
         [[1], [0]]),
        ([[1], range(6)], lambda *x: wp.Cumulative(tasks(x, [3, 2]), capacity=1), [[1], [4, 5]]),
        ([range(3)] * 5, lambda *x: wp.Cumulative(tasks(x, [2] * 5), capacity=2), None),
        # No pair shows that the third must come last; only the first two together do.
        ([range(1, 5), range(1, 5), range(9)], lambda *x: wp.NoOverlap(tasks(x, [3, 3, 3])),
         [[1, 2, 3, 4], [1, 2, 3, 4], [7, 8]]),
        ([range(4, 8), range(4, 8), range(9)], lambda *x: wp.NoOverlap(tasks(x, [3, 3, 3])),
         [[4, 5, 6, 7], [4, 5, 6, 7], [0, 1]]),
    ],
)  # fmt: skip
def test_each_filter_prunes_what_its_algorithm_promises(domains, make, expected):
    found = filtered(domains, make)
    assert (found is None) == (expected is None)
    assert all(
        set(have) <= set(want) for have, want in zip(found or [], expected or [], strict=True)
    )


def test_resource_filters_on_crowded_schedules():
    """The random models seldom have enough tasks for edge finding and overload checking to act."""
    for seed in seeds(150):
        r, model = random.Random(seed), wp.Model()
        starts = [
            model.integer(f"s{i}", low := r.randint(0, 5), low + r.randint(1, 4)) for i in range(4)
        ]
        jobs = tasks(starts, [r.randint(1, 3) for _ in starts])
        shared = wp.Cumulative(jobs, demands=[r.randint(1, 2) for _ in jobs], capacity=2)
        model.add("r", r.choice([wp.NoOverlap(jobs), wp.NoOverlap(jobs, setup=1), shared]))
        engine, known = Engine(model), solutions(model)
        if engine.propagate():
            assert not known, seed
        assert all(x in engine.store.values(v) for s in known for v, x in enumerate(s)), seed
