"""The smallest changes that give a model a solution. Each is confirmed by solving all of it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from wardplan.core.base import Values
from wardplan.core.logic import Between
from wardplan.core.model import Entry, Model
from wardplan.core.places import Where, show_place, to_json
from wardplan.core.result import sentence
from wardplan.propagators.checker import describe
from wardplan.solvers.auto import auto
from wardplan.solvers.search import Search

_MOST_FIXES = 3


@dataclass(frozen=True)
class Change:
    """One rule gives way in one place by `amount`."""

    rule: str
    where: Where
    amount: float
    message: str


@dataclass(frozen=True)
class Fix:
    """Changes that together allow a schedule; `values` is one. `smallest` if no less will do."""

    changes: Sequence[Change]
    smallest: bool
    values: Values = field(repr=False, compare=False)

    @property
    def message(self) -> str:
        return ", and ".join(change.message for change in self.changes)

    def to_json(self) -> dict[str, Any]:
        changes = [to_json(vars(change)) for change in self.changes]
        return {"message": self.message, "changes": changes, "smallest": self.smallest}


def find_fixes(search: Search, hard: Sequence[Entry], conflict: Sequence[Entry]) -> Iterator[Fix]:
    """Try single members of the conflict. If none is enough, let whole rules give way."""
    found = 0
    hint = None
    for entry in _candidates(conflict)[: 2 * _MOST_FIXES]:
        # The conflict alone says at once how far this member has to give, at the least.
        alone = _relax(search.within(search.time_left / 10), conflict, [entry])
        least = alone.findings.bounds[0] or 1
        whole = _relax(search.within(search.time_left / 3), hard, [entry], least, hint)
        if whole.findings.best:
            hint = whole.findings.best.values
            yield _fix(whole, [entry])
            found += 1
        if found == _MOST_FIXES:
            return
    for rules in () if found else ({entry.rule for entry in conflict}, {e.rule for e in hard}):
        loose = [entry for entry in hard if entry.rule in rules]
        whole = _relax(search.within(search.time_left / 2), hard, loose, 1)
        if whole.findings.best:
            yield _fix(whole, loose)
            return


def _candidates(conflict: Sequence[Entry]) -> list[Entry]:
    """One of each rule before a second of any, and limits before the rest."""
    turns: dict[str, int] = {}
    order = {}
    for entry in conflict:
        turns[entry.rule] = turns.get(entry.rule, 0) + 1
        order[entry] = turns[entry.rule], not isinstance(entry.constraint, Between)
    return sorted(conflict, key=order.__getitem__)


def _relax(
    search: Search,
    hard: Sequence[Entry],
    loose: Sequence[Entry],
    least: int = 0,
    hint: Values | None = None,
) -> Search:
    """Solve with the `loose` entries broken as little as possible, each in its own unit."""
    giving = set(loose)
    softened = (replace(entry, weight=Fraction(1, entry.unit.per)) for entry in loose)
    model = search.model.only([*(entry for entry in hard if entry not in giving), *softened])
    inner = search.fork(model, hint, problem=search.problem)
    inner.findings.prove_bound(least)
    inner.attempt(auto)
    return inner


def _fix(solved: Search, loose: Sequence[Entry]) -> Fix:
    assert solved.findings.best
    values = solved.findings.best.values
    changes = [change for entry in loose for change in _changes(solved.model, entry, values)]
    return Fix(changes, solved.findings.status == "optimal", values)


def _changes(model: Model, entry: Entry, values: Values) -> Iterator[Change]:
    limit, show = entry.constraint, entry.unit.show
    for broken in describe(model, entry, values):
        message = f"waive {sentence(entry.rule, broken.where, '')}"
        if isinstance(limit, Between) and not limit.relative and not entry.says:
            value = limit.expr.value(values)
            below = limit.low is not None and value < limit.low
            verb, old = ("lower", limit.low) if below else ("raise", limit.high)
            place = f" ({show_place(broken.where)})" if broken.where else ""
            message = f"{verb} {entry.rule}{place} from {show(old or 0)} to {show(value)}"
        elif not entry.says.startswith("rules out"):
            message += f" ({broken.detail})"
        yield Change(entry.rule, broken.where, broken.amount, message)
