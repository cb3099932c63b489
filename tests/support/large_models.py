"""Seeded models with few assignments but large numbers: money in cents, time in seconds."""

import itertools
import math
import random

import numpy as np

import wardplan as wp

MOST_ASSIGNMENTS = 300


class LargeMaker:
    """`candidates` has each variable's values that the hard rules do not plainly bar."""

    def __init__(self, seed):
        self.random = r = random.Random(seed)
        self.model = wp.Model(f"large {seed}")
        self.unit = r.choice([10**3, 10**6, 10**7, 10**8, 2**28, 10**9, 10**9, 2**31, 10**10])
        self.candidates = []
        only_booleans = r.random() < 0.5
        while math.prod(map(len, self.candidates)) * 2 <= MOST_ASSIGNMENTS:
            self.add_variable("boolean" if only_booleans else r.choice(["boolean", "few", "wide"]))

    def add_variable(self, kind):
        r, name = self.random, f"x{len(self.candidates)}"
        if kind == "boolean":
            self.model.boolean(name, owner=r.choice("abc"))
            values = [0, 1]
        elif kind == "few":
            values = r.sample(range(-3, 9), 3)
            self.model.integer(name, values=values, owner=r.choice("abc"))
        else:
            top = r.choice([10**4, 10**6, self.unit])
            var = self.model.integer(name, -top * r.randrange(2), top, owner=r.choice("abc"))
            values = r.sample(range(var.bounds[0], top + 1), 3)
            # Stated so that the solver, and not our own trimming of domains, has to narrow it.
            self.model.add("one of a few", wp.any_of(2 * var == 2 * x for x in values))
        self.candidates.append(values)

    def sum(self):
        """A sum whose terms are each some units large, and a value that it can take."""
        r, terms, reached = self.random, [], 0
        pairs = list(zip(self.model.variables, self.candidates, strict=True))
        mixed = r.random() < 0.3
        for var, values in r.sample(pairs, r.randint(2, len(pairs))):
            factor = max(1, self.unit * r.randint(1, 12) // max(map(abs, var.bounds)))
            factor = (factor + r.randint(0, 9)) * (r.choice([1, -1]) if mixed else 1)
            terms.append(factor * var)
            reached += factor * r.choice(values)
        return wp.total(terms), reached

    def test(self):
        i = self.random.randrange(len(self.candidates))
        return self.model.variables[i] == self.random.choice(self.candidates[i])

    def row(self):
        r = self.random
        amount, reached = self.sum()
        limit = reached + r.choice([0, 0, 1, -1, r.randint(-self.unit, self.unit)])
        near = amount.between(limit - self.unit, limit + self.unit)
        return r.choice([amount <= limit, amount <= limit, amount >= limit, near, amount != limit])

    def constraint(self):
        r = self.random
        return r.choice(
            [
                self.row,
                lambda: self.test().implies(self.row()),
                lambda: self.test().implies(self.row()),
                lambda: (self.test() & self.test()).implies(self.row()),
                lambda: self.row().implies(self.test()),
                lambda: self.row() | self.row(),
                lambda: wp.maximum(self.sum()[0], self.sum()[0]) <= self.sum()[1] + self.unit,
                lambda: self.sum()[0] // self.unit >= r.randint(0, 12),
                lambda: wp.total(self.test() for _ in range(5)) >= r.randint(1, 3),
            ]
        )()


def large_model(seed):
    """A model, and its optimum by brute force: the best levels, or None if nothing is valid."""
    maker = LargeMaker(seed)
    r, model = maker.random, maker.model
    flags = [var for var in model.variables if isinstance(var, wp.Condition)]
    for a, b in zip(flags[::2], flags[1::2], strict=False):
        if r.random() < 0.6:
            model.add("one of a pair", a + b <= 1)
    for i in range(r.randint(1, 3)):
        model.add(f"hard {i}", maker.constraint())
    for i in range(r.randint(0, 2)):
        model.add(f"soft {i}", maker.constraint(), weight=r.randint(1, 5), level=r.choice([1, 2]))
    worth = wp.total(r.randint(-9, 9) * maker.test() for _ in range(8))
    model.minimize(worth if r.random() < 0.7 else maker.sum()[0])
    return model, _optimum(model, maker.candidates)


def _optimum(model, candidates):
    hard = [x.constraint for x in model.entries if x.weight is None]
    soft = [x for x in model.entries if x.weight is not None]
    every = (np.array(values, dtype=np.int64) for values in itertools.product(*candidates))
    return min(
        (
            [
                sum(int(x.weight) * x.constraint.violation(values) for x in soft if x.level == n)
                for n in model.levels
            ]
            for values in every
            if not any(constraint.violation(values) for constraint in hard)
        ),
        default=None,
    )


def assert_true(result, best):
    """Whatever the result claims is so."""
    assert result.status != "infeasible" or best is None
    assert result.status != "optimal" or list(result.levels) == best
    assert best is None or result.bound is None or result.bound <= best[0]
