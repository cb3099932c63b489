"""A filter for every kind of constraint. A user's own kind gets those of its decomposition, after
its own propagator if it has one."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from wardplan.core.base import Condition, Constraint
from wardplan.core.intervals import Cumulative, NoOverlap
from wardplan.core.logic import AllOf
from wardplan.core.relations import AllDifferent, Table
from wardplan.core.sequences import Automaton, Forbid
from wardplan.propagators.compiler import Compiler
from wardplan.propagators.filters.base import Filter, Holds
from wardplan.propagators.filters.cumulative import TimeTable
from wardplan.propagators.filters.no_overlap import Disjunctive
from wardplan.propagators.filters.own import Own
from wardplan.propagators.filters.relations import Matching, Supports
from wardplan.propagators.filters.sequences import Paths, Windows

_FILTERS: dict[type, Callable[[Compiler, Any], Filter]] = {
    AllDifferent: Matching,
    Table: Supports,
    Forbid: Windows,
    Automaton: Paths,
    NoOverlap: Disjunctive,
    Cumulative: TimeTable,
}


def filters_for(compiler: Compiler, constraint: Constraint) -> Iterator[tuple[Filter, Constraint]]:
    """Each filter, with the part of the constraint that it stands for."""
    if propagate := getattr(constraint, "propagate", None):
        yield Own(compiler, propagate), constraint
    if type(constraint) in _FILTERS:
        yield _FILTERS[type(constraint)](compiler, constraint), constraint
    elif isinstance(constraint, Condition) and not isinstance(constraint, AllOf):
        yield Holds(compiler.term(constraint)), constraint
    else:
        for part in constraint.items if isinstance(constraint, AllOf) else constraint.parts:
            yield from filters_for(compiler, part)
