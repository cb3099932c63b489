"""Seeded small models over every kind of expression and constraint, and their brute force."""

import itertools
import math
import os
import random

import numpy as np

import wardplan as wp

MOST_ASSIGNMENTS = 400


def seeds(quick):
    """`quick` seeds, or the range in WARDPLAN_SEEDS (such as `0:10000`) for a long run."""
    if wanted := os.environ.get("WARDPLAN_SEEDS"):
        return range(*map(int, wanted.split(":")))
    return range(quick)


class Rising(wp.Constraint):
    """A user's own kind of constraint, known to the solvers only by its decomposition."""

    def __init__(self, items):
        self.items = list(items)

    def violation(self, values):
        numbers = [item.value(values) for item in self.items]
        return sum(max(0, a - b) for a, b in itertools.pairwise(numbers))

    def decompose(self):
        return [a <= b for a, b in itertools.pairwise(self.items)]


class Maker:
    def __init__(self, seed):
        self.random = r = random.Random(seed)
        self.model = wp.Model(f"random {seed}", sense=r.choice(["min", "min", "max"]))
        while len(self.model.variables) < 6:
            low = r.randint(-2, 1)
            values = r.choice([None, range(low, low + r.randint(1, 5)), r.sample(range(-2, 7), 3)])
            size = math.prod(len(v.domain) for v in self.model.variables) * len(values or "01")
            if size > MOST_ASSIGNMENTS:
                break
            name, owner = f"x{len(self.model.variables)}", r.choice("abc")
            if values is None:
                self.model.boolean(name, owner=owner)
            else:
                self.model.integer(name, values=values, owner=owner)

    def var(self):
        return self.random.choice(self.model.variables)

    def row(self):
        """Mostly different variables, but now and then one twice."""
        size = self.random.randint(1, min(4, len(self.model.variables)))
        if self.random.random() < 0.15:
            return [self.var() for _ in range(size)]
        return self.random.sample(self.model.variables, size)

    def values(self, most=3):
        return self.random.sample(range(-2, 5), self.random.randint(1, most))

    def items(self, depth):
        return [x if self.random.random() < 0.7 else self.expr(depth) for x in self.row()]

    def expr(self, depth):
        r = self.random
        if depth <= 0:
            return self.var()
        d = depth - 1
        return r.choice(
            [
                self.var,
                lambda: wp.total(r.randint(-3, 3) * x for x in self.items(d)) + r.randint(-2, 2),
                lambda: self.expr(d) - self.expr(d),
                lambda: self.expr(d) * self.expr(d),
                lambda: self.expr(d) // r.randint(1, 3),
                lambda: self.expr(d) % r.randint(1, 3),
                lambda: abs(self.expr(d)),
                lambda: wp.maximum(self.items(d), r.randint(-2, 2)),
                lambda: wp.minimum(self.items(d)),
                lambda: wp.count(self.items(d), self.values()),
                lambda: wp.weighted_count(self.row(), {v: r.randint(-3, 4) for v in self.values()}),
                lambda: wp.distinct_count(self.items(d), ignore=self.values()[1:]),
                lambda: self.element(d),
                lambda: self.cell(d),
                lambda: wp.pick(
                    self.grid(), self.place(d), self.place(d), default=r.randint(-1, 2)
                ),
                lambda: self.condition(d),
            ]
        )()

    def place(self, depth):
        near = self.random.choice([1, 1, 2, -1]) * self.var() + self.random.randint(-1, 1)
        return self.random.choice([near, near, self.random.randint(0, 1), self.expr(depth) % 3])

    def grid(self):
        return wp.VarArray([self.var() for _ in range(6)], {"row": range(2), "column": range(3)})

    def cell(self, depth):
        r = self.random
        amounts = ([r.randint(-1, 3) for _ in range(r.randint(0, 3))] for _ in range(3))
        tally = wp.Tally(2, 3, [wp.Load(self.place(depth), self.place(depth), x) for x in amounts])
        return tally[r.randrange(2), r.randrange(3)] + tally[r.randrange(2), r.randrange(3)]

    def element(self, depth):
        index = self.var()
        low, high = index.bounds
        items = [self.random.choice([self.random.randint(-2, 4), self.expr(depth)])
                 for _ in range(high - min(low, 0) + 1)]  # fmt: skip
        return wp.element(items, index - low if low < 0 else index)

    def condition(self, depth):
        r = self.random
        limit = r.randint(-1, 3)
        simple = [
            lambda: self.var().is_in(self.values(5)),
            lambda: self.expr(depth) <= limit,
            lambda: self.expr(depth) > limit - 2,
            lambda: self.expr(depth) == limit,
            lambda: self.expr(depth) != self.expr(0),
            lambda: self.expr(depth) >= self.expr(0),
            lambda: self.expr(depth).between(limit - 1, limit + 1),
            lambda: next((v for v in self.row() if isinstance(v, wp.Condition)), self.var() < 2),
        ]
        nested = [
            lambda: ~self.condition(depth - 1),
            lambda: self.condition(depth - 1) & self.condition(depth - 1),
            lambda: self.condition(depth - 1) | self.condition(depth - 1),
            lambda: self.condition(depth - 1) ^ self.condition(depth - 1),
            lambda: self.condition(depth - 1).implies(self.constraint(depth - 1)),
        ]
        return r.choice(simple + nested * (depth > 0))()

    def interval(self):
        r = self.random
        length = self.var()
        if r.random() < 0.4:
            present = r.random() < 0.5 or length.between(r.randint(-2, 1), r.randint(1, 5))
            return wp.Interval(r.randint(1, 2) * length - 1, r.randint(1, 3), present=present)
        duration = r.choice([0, 1, 2, 2, 3, length - length.bounds[0]])
        start = r.choice([self.var(), self.var(), self.var() + 1, r.randint(0, 2)])
        return wp.Interval(start, duration, present=r.random() < 0.5 or self.condition(0))

    def no_overlap(self):
        r, size = self.random, self.random.randint(2, 4)
        matrix = [[r.randint(0, 2) for _ in range(size)] for _ in range(size)]
        intervals = [self.interval() for _ in range(size)]
        return wp.NoOverlap(intervals, setup=r.choice([0, 0, 1, matrix]))

    def cumulative(self):
        r, size = self.random, self.random.randint(1, 4)
        demands = [r.choice([0, 1, 1, 2, 3, abs(self.var())]) for _ in range(size)]
        intervals = [self.interval() for _ in range(size)]
        return wp.Cumulative(intervals, demands=demands, capacity=r.randint(0, 4))

    def table(self):
        items = self.items(0)
        rows = [
            [self.random.choice(x.domain) for x in items] for _ in range(self.random.randint(0, 8))
        ]
        return wp.Table(items, rows, allowed=self.random.random() < 0.6)

    def automaton(self):
        r = self.random
        moves = {(s, v): r.randrange(3) for s in range(3) for v in range(-2, 5) if r.random() < 0.8}
        return wp.Automaton(
            self.row(), moves, start=0, accepting=r.sample(range(3), r.randint(1, 3))
        )

    def forbid(self):
        r = self.random
        patterns = [
            wp.Pattern(
                [self.values(4) for _ in range(r.randint(1, 3))],
                amount=r.randint(1, 3),
                starts=r.choice([None, None, r.sample(range(-2, 4), 3)]),
            )
            for _ in range(r.randint(1, 3))
        ]
        return wp.Forbid(self.row(), patterns, history=self.values()[1:])

    def kinds(self, depth):
        return {
            "condition": lambda: self.condition(depth),
            "comparison": lambda: self.expr(depth + 1) <= self.random.randint(0, 3),
            "all_different": lambda: wp.AllDifferent(self.items(depth), ignore=self.values(2)[1:]),
            "table": self.table,
            "automaton": self.automaton,
            "forbid": self.forbid,
            "no_overlap": self.no_overlap,
            "cumulative": self.cumulative,
            "precedence": lambda: wp.Precedence(
                self.interval(), self.interval(), gap=self.random.randint(-1, 1)
            ),
            "own": lambda: Rising(self.items(depth)),
        }

    def constraint(self, depth=1):
        kinds = self.kinds(depth)
        return kinds[self.random.choice([*kinds, "condition", "comparison"])]()


def random_model(seed, hard=(0, 3), soft=(0, 3), owners=False):
    """With `owners`, most costs are borne by an agent, who may have no variables."""
    maker = Maker(seed)
    r, model = maker.random, maker.model
    for i in range(r.randint(*hard)):
        model.add(f"hard {i}", maker.constraint())
    for i in range(r.randint(*soft)):
        item = (
            r.choice([wp.cost, wp.reward])(maker.expr(2))
            if r.random() < 0.3
            else maker.constraint()
        )
        item = item.at(owner=r.choice([*"abcd", None])) if owners else item
        model.add(f"soft {i}", item, weight=r.choice([1, 2, 5, 0.5]), level=r.choice([1, 1, 2]))
    return model


def assignments(model):
    for values in itertools.product(*(var.domain for var in model.variables)):
        yield np.array(values, dtype=np.int64)


def solutions(model):
    hard = [entry.constraint for entry in model.entries if entry.weight is None]
    return [v for v in assignments(model) if not any(c.violation(v) for c in hard)]


def optimum(model):
    """The best levels, or None if nothing is valid."""
    soft = [entry for entry in model.entries if entry.weight is not None]

    def levels(values):
        return [
            sum(e.weight * e.constraint.violation(values) for e in soft if e.level == level)
            for level in model.levels
        ]

    best = min(map(levels, solutions(model)), default=None)
    return best and [float(x if model.sense == "min" else -x) for x in best]


def assert_exact(model, result):
    best = optimum(model)
    assert result.status == ("infeasible" if best is None else "optimal")
    assert list(result.levels) == (best or [])
