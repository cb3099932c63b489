"""Tests a user's constraint classes: do `decompose` and `propagate` agree with `violation`?

Solvers prove things of the decomposition, and the checker judges by the violation. If the two
differ, a proof is about another problem than the user's. A small scope is tested in full. In a
large one the samples seek the edge between holding and not holding, where slips such as `<` for
`<=` lie.
"""

from __future__ import annotations

import inspect
import itertools
import math
import random
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from wardplan.core.base import Constraint, Node, Values
from wardplan.core.errors import InputError, ModelError, WardplanError
from wardplan.core.logic import AllOf
from wardplan.core.model import Model
from wardplan.core.variables import Var, VarArray, variables_of
from wardplan.models.blame import fault_in_code
from wardplan.propagators.compiler import Compiler
from wardplan.propagators.domains import run_propagator
from wardplan.propagators.store import MOST_VALUES, Blame, Store

_SAMPLES, _FEWEST_SAMPLES = 20_000, 60
_MOST_VALUES_SHOWN = 12
_PROPAGATOR_ROUNDS = 12


def _is_ours(kind: type) -> bool:
    return kind.__module__.startswith("wardplan.core.")


def _has_other_classes(kind: type = Constraint) -> bool:
    subclasses: list[type] = kind.__subclasses__()
    return any(not _is_ours(x) or _has_other_classes(x) for x in subclasses)


def _own_constraints(model: Model) -> Iterator[tuple[Constraint, str, bool]]:
    """Each constraint of a user's class, its rule, and whether the size of a violation counts."""
    seen: set[int] = set()
    for entry in sorted(model.entries, key=lambda entry: entry.weight is None):
        pending: list[tuple[Node, bool]] = [(entry.constraint, entry.weight is not None)]
        while pending:
            node, sized = pending.pop()
            if isinstance(node, Var | VarArray) or id(node) in seen:
                continue
            seen.add(id(node))
            if isinstance(node, Constraint) and not _is_ours(type(node)):
                yield node, entry.rule, sized
            pending += ((child, sized) for child in node.children())
            if isinstance(node, AllOf):
                pending += ((source, False) for source in node.sources)


def held_variables(constraint: Constraint) -> list[Var]:
    """Those that a constraint keeps, some of which its decomposition may have forgotten."""
    held = _held_variables([constraint, *getattr(constraint, "__dict__", {}).values()])
    return list(dict.fromkeys(held))


def _held_variables(item: Any, depth: int = 4) -> Iterator[Var]:
    if isinstance(item, Node):
        yield from variables_of(item)
    elif depth and isinstance(item, list | tuple | set | dict):
        for inner in [*item, *item.values()] if isinstance(item, dict) else item:
            yield from _held_variables(inner, depth - 1)


def _compiler_for(variables: list[Var]) -> Compiler | None:
    """On a store with these variables at their indices, unless the engine could not list them."""
    if any(len(var.domain) > MOST_VALUES for var in variables):
        return None
    store, at = Store(), {var.index: var for var in variables}
    for index in range(max(at, default=-1) + 1):
        store.add(at.get(index, variables[0]))
    return Compiler(store)


class Audit:
    """The tests of one constraint. With `sized` the amounts must agree, and else only whether it
    holds. Variables that it does not read stay as in `start`."""

    def __init__(self, constraint: Constraint, start: Values, *, sized: bool, rule: str) -> None:
        self.constraint, self.sized, self.rule = constraint, sized, rule
        self.variables = [var for var in held_variables(constraint) if var.index < len(start)]
        self.start, self.random = start, random.Random(len(self.variables))
        # Solvers take a subclass of one of our kinds as that kind, whatever its `decompose` says.
        base = next(kind for kind in type(constraint).__mro__ if _is_ours(kind))
        self._base: Any = None if inspect.isabstract(base) else base
        self._compiler = _compiler_for(self.variables) if hasattr(constraint, "propagate") else None

    def test(self, values: Values) -> tuple[int, int]:
        """The violation, and that of the parts. Raises ModelError if they disagree."""
        constraint = self.constraint
        whole = constraint.violation(values)
        if self._base:
            parts = self._base.violation(constraint, values)
        else:
            parts = sum(part.violation(values) for part in constraint.parts)
        if whole != parts if self.sized else bool(whole) != bool(parts):
            raise self._disagreement(values, whole, parts)
        if self._compiler and not whole:
            self._test_propagator(self._compiler, values)
        return whole, parts

    def _test_propagator(self, compiler: Compiler, values: Values) -> None:
        """In any domains that hold a solution, the propagator must leave that solution."""
        store, fixed = compiler.store, self.random.choice([0.0, 0.5, 0.8, 1.0])
        for var in self.variables:
            value, mask = var.value(values), store.full[var.index]
            if self.random.random() < fixed:
                mask = 0
            elif self.random.random() < 0.7:
                ends = sorted([value, *(self.random.choice(var.domain) for _ in range(2))])
                mask = store.span_mask(var.index, ends[0], ends[-1])
                mask &= self.random.choice(
                    [mask, self.random.getrandbits(min(len(var.domain), 64))]
                )
            store.put(var.index, mask | store.span_mask(var.index, value, value), Blame())
        cuts, _ = run_propagator(self.constraint.propagate, compiler)  # type: ignore[attr-defined]
        if cuts is None or any(x.low <= x.item.value(values) <= x.high for x in cuts):
            left = (
                f"{v!r} in {store.values(v.index)[:9]}" for v in self.variables[:_MOST_VALUES_SHOWN]
            )
            raise ModelError(
                f"{self.rule}: the class {type(self.constraint).__name__} disagrees with itself. "
                f"At {self._shown(values)}, `violation` gives 0, but `propagate` rules that out "
                f"from {', '.join(left)}. It may remove only values that are in no solution."
            )

    def _shown(self, values: Values) -> str:
        shown = [f"{var!r} = {var.value(values)}" for var in self.variables[:_MOST_VALUES_SHOWN]]
        return ", ".join(shown + ["..."] * (len(self.variables) > len(shown)))

    def _disagreement(self, values: Values, whole: int, parts: int) -> ModelError:
        if self._base:
            other = f"solvers take it as a plain {self._base.__name__}, which gives {parts}"
            fix = "Derive it from Constraint instead."
        else:
            other = f"the parts from `decompose` add up to {parts}"
            fix = "Solvers use the parts, so make `decompose` agree with `violation`."
        return ModelError(
            f"{self.rule}: the class {type(self.constraint).__name__} disagrees with itself. "
            f"At {self._shown(values)}, `violation` gives {whole}, but {other}. {fix}"
        )

    def run(self, samples: int, deadline: float = math.inf) -> None:
        """Test so many assignments, or all that there are. Past the deadline a few will do."""
        small = math.prod(len(var.domain) for var in self.variables[:64]) <= samples
        steps = self._everything() if small and len(self.variables) <= 64 else self._sampled()
        for done, _ in enumerate(itertools.islice(steps, samples)):
            if done >= _FEWEST_SAMPLES and time.monotonic() > deadline:
                return

    def _with(self, chosen: Iterable[int]) -> Values:
        values = self.start.copy()
        values[[var.index for var in self.variables]] = list(chosen)
        return values

    def _everything(self) -> Iterator[object]:
        # A propagator meets other domains each time, so it is worth going round again.
        for _ in range(_PROPAGATOR_ROUNDS if self._compiler else 1):
            for chosen in itertools.product(*(var.domain for var in self.variables)):
                yield self.test(self._with(chosen))

    def _sampled(self) -> Iterator[object]:
        for values in self._origins():
            yield from self._descend(values)

    def _origins(self) -> Iterator[Values]:
        """The start; all low, all high, rising and falling; and then ever more at random."""
        yield self.start.copy()
        size = len(self.variables)
        for shares in [0.0] * size, [1.0] * size, np.linspace(0, 1, size), np.linspace(1, 0, size):
            pairs = zip(self.variables, shares, strict=True)
            yield self._with(var.domain[round(x * (len(var.domain) - 1))] for var, x in pairs)
        while True:
            yield self._with(self.random.choice(var.domain) for var in self.variables)

    def _descend(self, values: Values) -> Iterator[object]:
        """Change one variable at a time, never for the worse, and look into each edge crossed."""
        now = self.test(values)
        for _ in range(20 + 12 * len(self.variables)):
            var, trial = self.random.choice(self.variables), values.copy()
            trial[var.index] = self._other_value(var, values)
            yield (then := self.test(trial))
            if bool(then[0]) != bool(now[0]):
                yield from self._edge(var, *((values, trial) if then[0] else (trial, values)))
            if then <= now:
                values, now = trial, then

    def _other_value(self, var: Var, values: Values) -> int:
        domain, choice = var.domain, self.random.choice
        place = domain.index(var.value(values)) + choice([-1, 1])
        near, copied = domain[place % len(domain)], choice(self.variables).value(values)
        options = [choice(domain), choice(domain), domain[0], domain[-1], near]
        return choice(options + [copied] * (copied in domain))

    def _edge(self, var: Var, holds: Values, fails: Values) -> Iterator[object]:
        """Bisect between a value at which the constraint holds and one at which it does not."""
        good, bad = (var.domain.index(var.value(values)) for values in (holds, fails))
        values = holds.copy()
        while abs(good - bad) > 1:
            values[var.index] = var.domain[middle := (good + bad) // 2]
            yield (found := self.test(values))
            good, bad = (good, middle) if found[0] else (middle, bad)


@contextmanager
def _blaming(constraint: Constraint, rule: str) -> Iterator[None]:
    """Inside, an exception becomes an InputError at the line of the class's file."""
    try:
        yield
    except (WardplanError, MemoryError):
        raise
    except Exception as error:
        file = inspect.getfile(type(constraint).violation)
        problem = f"{rule}: {type(constraint).__name__} raised {type(error).__name__}: {error}"
        raise InputError(fault_in_code(error, file, problem)) from error


def audit(model: Model, near: Values | None = None, *, seconds: float = 1) -> None:
    """Raise a ModelError that names the class if one of the user's disagrees with itself.

    The samples start from `near`, and share about so many `seconds`.
    """
    if not _has_other_classes() or not (found := list(_own_constraints(model))):
        return
    if near is None:
        near = np.array([var.domain[0] for var in model.variables], dtype=np.int64)
    deadline = time.monotonic() + seconds
    # If time runs out, each rule has had its turn.
    random.Random(0).shuffle(found)
    done: set[tuple[type, str]] = set()
    for left, (constraint, rule, sized) in zip(range(len(found), 0, -1), found, strict=True):
        now = time.monotonic()
        if now < deadline or (type(constraint), rule) not in done:
            done.add((type(constraint), rule))
            samples = max(_FEWEST_SAMPLES, _SAMPLES // len(found))
            tests = Audit(constraint, near, sized=sized, rule=rule)
            with _blaming(constraint, rule):
                tests.run(samples, now + (deadline - now) / left)
