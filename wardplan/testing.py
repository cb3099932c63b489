"""Assertions for the tests of your own rules, constraints and methods.

Each raises AssertionError with what it found, so it works under any test runner.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from wardplan.api import check
from wardplan.core.base import Constraint
from wardplan.core.errors import MethodError, MethodFailed, ModelError
from wardplan.core.model import Model
from wardplan.core.plugins import resolve
from wardplan.core.result import Result, Verdict
from wardplan.core.rules import RuleLike
from wardplan.instances.registry import own, problem_types
from wardplan.models.bare import as_problem
from wardplan.models.forms import HEAVY, Trial
from wardplan.models.notes import holding_notes
from wardplan.models.problem import Subject
from wardplan.propagators import checker
from wardplan.propagators.audit import Audit, held_variables
from wardplan.solvers.helpers import complete
from wardplan.solvers.reading import Schedule, read
from wardplan.solvers.registry import MethodLike
from wardplan.solvers.run import conclude, set_up, supervise

__all__ = ["Trial", "assert_constraint", "assert_method", "assert_rule", "trials"]


def assert_rule(
    subject: Subject,
    rule: RuleLike,
    schedule: Schedule,
    *,
    cost: float = 0,
    broken: int = 0,
    says: str = "",
) -> Verdict:
    """Assert what one rule makes of a schedule. No other rule counts, so a few rows will do.

    Args:
        subject: A problem or Model without the rule. It is not changed.
        rule: An `@rule` function or an item of a catalogue.
        schedule: Rows, as dicts or objects, or anything else that `check` takes.
        cost: What a soft rule should cost. A reward is a negative cost.
        broken: In how many places a hard rule should be broken.
        says: Text that one of the messages should have.

    Returns:
        The verdict of that rule alone.

    Example:
        ```python
        rows = [{"person": name, "day": "2027-03-01", "shift": "E"} for name in "AB"]
        assert_rule(roster, apart, rows, broken=1)
        assert_rule(roster, apart.soft(5), rows, cost=5)
        ```
    """
    problem = as_problem(subject.copy() if isinstance(subject, Model) else copy.copy(subject))
    values = read(problem, schedule)[0]
    known = set(problem.model.entries)
    problem.apply(rule)
    alone = problem.model.only(entry for entry in problem.model.entries if entry not in known)
    given = dict(zip(alone.variables, values.tolist(), strict=False))
    verdict = checker.check(alone, complete(alone, given))
    messages = [x.message for x in (*verdict.violations, *verdict.penalties)]
    found = sum(verdict.levels), len(verdict.violations)
    if not math.isclose(found[0], cost, abs_tol=1e-9) or found[1] != broken:
        wanted = f"a cost of {cost} and {broken} broken, but found {found[0]} and {found[1]}"
        raise AssertionError("\n  ".join([f"{rule.name}: expected {wanted}.", *messages]))
    if says and not any(says in message for message in messages):
        raise AssertionError("\n  ".join([f"{rule.name}: no message has {says!r}.", *messages]))
    return verdict


def assert_constraint(constraint: Constraint, *, samples: int = 50_000, soft: bool = True) -> None:
    """Assert that a constraint's `violation`, `decompose` and any `propagate` agree.

    The propagator may miss removals, but must never remove a value that is in a solution.

    Args:
        constraint: An instance on a few variables with small domains.
        samples: If it has no more assignments than this, all are tried; else so many samples.
        soft: Whether the parts' violations must add up to the whole's, as a soft rule needs, or
            only agree on whether it holds.

    Example:
        ```python
        assert_constraint(Rising(wardplan.Model().integers("x", 4, 0, 3)))
        ```
    """
    variables = held_variables(constraint)
    start = np.zeros(1 + max((var.index for var in variables), default=0), dtype=np.int64)
    start[[var.index for var in variables]] = [var.domain[0] for var in variables]
    try:
        Audit(constraint, start, sized=soft, rule="Constraint").run(samples)
    except ModelError as error:
        raise AssertionError(str(error)) from None


def _bare() -> Model:
    model = Model("Trial")
    x = model.integers("x", {"agent": "AB"}, 0, 2, owned_by="agent")
    model.add("Not both at once", x["A"] + x["B"] <= 3)
    model.minimize(x["A"] + x["B"])
    return model


@holding_notes()
def trials() -> dict[str, Trial]:
    """The trial of each installed problem that has one, and under "model" that of a bare Model."""
    found = {kind.kind: resolve(own(kind, "trial")) for kind in problem_types()}
    bare = Trial(_bare, lambda x: x.variables[0] >= 1, lambda x: x.variables[1] >= 1)
    return {name: trial for name, trial in found.items() if trial} | {"model": bare}


def assert_method(
    method: MethodLike,
    on: Iterable[str | Trial] | str | Trial | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    time_limit: float = 20,
) -> dict[str, Result | None]:
    """Assert that a method keeps wardplan's promise. Every method of ours passes this test.

    On each trial it is given a user's hard rule and a heavy soft one. It must find a valid schedule
    that meets both, and hand in no invalid one; or else refuse before it starts, by raising
    `Unsuitable` or through the annotation of its first parameter.

    Args:
        method: A function, or a method's name.
        on: Kinds of problem, or trials of your own. By default all of `trials()`, of which the
            method must take at least one.
        options: The method's settings.
        time_limit: Seconds for each trial. It ends sooner once both rules are met.

    Returns:
        For each trial the result, or None where the method refused.

    Example:
        ```python
        assert_method(greedy, "appointments")
        ```
    """
    known = trials()
    chosen = known if on is None else [on] if isinstance(on, str | Trial) else on
    results = {}
    for number, item in enumerate(chosen, 1):
        if isinstance(item, str) and item not in known:
            raise ModelError(f"There is no trial {item!r}. Choose from {', '.join(known)}.")
        name, trial = (item, known[item]) if isinstance(item, str) else (f"trial {number}", item)
        with holding_notes():
            subject = trial.with_rules()
        results[name] = _on_trial(method, name, subject, options, time_limit)
    if on is None and not any(results.values()):
        raise AssertionError("The method refused every trial, so nothing was tested.")
    return results


def _on_trial(
    method: MethodLike, name: str, subject: Subject, options: Any, seconds: float
) -> Result | None:
    search = None

    def met() -> bool:
        return bool(search and search.best and not search.best.costs["Should"])

    try:
        search, step = set_up(subject, method, seconds, 1, 0, None, options, None)
        supervise(search.within(until=met), step)
    except MethodFailed as error:
        raise AssertionError(f"On {name}: {error}") from error
    except MethodError as error:
        if search and (search.findings.best or search.findings.stats.get("rounds")):
            raise AssertionError(f"On {name} it refused after it had started: {error}") from error
        return None
    result = conclude(search)
    if result.status == "infeasible":
        raise AssertionError(
            f"On {name}, {result.method} says that there is no schedule. "
            "Either that is false, or the trial's hard rule cannot be met."
        )
    if result.violations or not result.found:
        broken = "".join(f"\n  {violation.message}" for violation in result.violations)
        outcome = f"handed in an invalid schedule:{broken}" if broken else "found no schedule."
        raise AssertionError(f"On {name}, with a user's hard rule, {result.method} {outcome}")
    if check(subject, result).costs["Should"]:
        raise AssertionError(f"On {name}, {result.method} broke a soft rule of weight {HEAVY:,}.")
    return result
