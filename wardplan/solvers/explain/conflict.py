"""Shrinks a model's hard rules to a few instances that cannot hold together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace

from wardplan.core.base import Constraint
from wardplan.core.logic import AllOf, all_of
from wardplan.core.model import Entry, Model
from wardplan.core.sequences import Forbid
from wardplan.core.variables import Var
from wardplan.solvers.cpsat.builder import Linear
from wardplan.solvers.cpsat.method import portfolio
from wardplan.solvers.cpsat.program import Program
from wardplan.solvers.search import Search

# Seconds for one question at first; one left open is asked again, with four times as long.
_FIRST_PATIENCE = 1.0
_FEW = 100
# Sizes count the variables of each constraint.
_LARGE, _SMALL_SHARES = 100_000, (0.05, 0.2)


class Shrinker:
    """`kept` is infeasible at every moment, so a search cut short still has an answer."""

    def __init__(self, search: Search, entries: Iterable[Entry]) -> None:
        self.search = search
        self.kept = list(entries)
        self.minimal = False
        self._patience = _FIRST_PATIENCE
        self._needed: set[Entry] = set()
        self._pieces: dict[Entry, list[Entry]] = {}

    def in_pieces(self, entries: Iterable[Entry]) -> list[Entry]:
        """The entries, with each that was split replaced by all its pieces."""
        return [piece for entry in entries for piece in self._pieces.get(entry, [entry])]

    def program(self, entries: Iterable[Entry]) -> Program:
        """On full domains: those of `Structure` are trimmed by rules that may have been dropped."""
        model = self.search.model
        free = {i: model.variables[i].domain for entry in entries for i in entry.scope.tolist()}
        return Program(self.search, free, self.search.structure.nearest(None))

    def possible(self, entries: Sequence[Entry], seconds: float) -> bool | None:
        """Whether these can hold together; None if that was not settled in the time."""
        program = self.program(entries)
        for entry in entries:
            self.search.tick()
            program.encoder.require(entry.constraint)
        self.search.findings.count("solves")
        # A few constraints are settled before a second worker has started.
        workers = self.search.workers if len(entries) > _FEW else 1
        parameters = {**portfolio(workers, True), "max_time_in_seconds": seconds}
        outcome = program.minimise(Linear(), parameters, hinted=False)
        return outcome.values is not None if outcome.proved else None

    def _try_core(self) -> None:
        """Let CP-SAT name a conflict, which it does at once if propagation finds one."""
        program = self.program(self.kept)
        switches = []
        for entry in self.kept:
            self.search.tick()
            switches.append(program.encoder.builder.boolean(True))
            program.encoder.require(entry.constraint, switches[-1:])
        core = program.core(switches, {"max_time_in_seconds": 2 * _FIRST_PATIENCE})
        chosen = [
            entry for entry, switch in zip(self.kept, switches, strict=True) if switch in core
        ]
        if chosen and self.possible(chosen, 4 * _FIRST_PATIENCE) is False:
            self.kept = chosen

    def _try_small_rules(self) -> None:
        """Where each question is dear, first ask whether the smaller rules conflict already."""
        sizes: Counter[str] = Counter()
        for entry in self.kept:
            sizes[entry.rule] += len(entry.scope)
        for share in _SMALL_SHARES if sizes.total() > _LARGE else ():
            small = [entry for entry in self.kept if sizes[entry.rule] < share * sizes.total()]
            if len(small) < len(self.kept) and self.possible(small, self._patience) is False:
                self.kept = small
                return

    def shrink(self) -> None:
        """By rule, then by each rule's owners, then by instance, then by day within a sequence."""
        owner_of = self.search.structure.owner_of

        def owner(entry: Entry) -> Hashable:
            return entry.rule, *set(owner_of[entry.scope[:1]].tolist())

        self._try_small_rules()
        self._try_core()
        self._drop_groups(lambda entry: entry.rule, one_by_one=True)
        if len(self.kept) > _FEW:
            self._drop_groups(owner)
            self._drop_groups(lambda entry: entry)
        self._pieces = {entry: _split(self.search.model, entry) for entry in self.kept}
        self.kept = self.in_pieces(self.kept)
        self._try_core()
        while not self._needed.issuperset(self.kept):
            self._drop_groups(lambda entry: entry)
            self._patience *= 4
        self.minimal = True

    def _drop_groups(self, key: Callable[[Entry], Hashable], one_by_one: bool = False) -> None:
        groups: dict[Hashable, list[Entry]] = {}
        for entry in self.kept:
            groups.setdefault(key(entry), []).append(entry)
        open_groups = [group for group in groups.values() if self._needed.isdisjoint(group)]
        if one_by_one:
            # Large rules go first, which makes the later questions small.
            for group in sorted(open_groups, key=lambda g: -sum(len(e.scope) for e in g)):
                self._drop([group])
        else:
            self._drop(open_groups)

    def _drop(self, groups: Sequence[list[Entry]]) -> None:
        """Drop all these groups if the conflict survives that, and else try each half."""
        if not groups:
            return
        dropped = {entry for group in groups for entry in group}
        rest = [entry for entry in self.kept if entry not in dropped]
        possible = self.possible(rest, self._patience)
        if possible is False:
            self.kept = rest
        elif len(groups) > 1:
            self._drop(groups[: len(groups) // 2])
            self._drop(groups[len(groups) // 2 :])
        elif possible and len(dropped) == 1:
            # What the rest cannot do without, no smaller rest can either.
            self._needed |= dropped


def _split(model: Model, entry: Entry) -> list[Entry]:
    """A constraint on a whole row or conjunction as one entry for each place."""

    def piece(constraint: Constraint, *about: Var, says: str = entry.says) -> Entry:
        where = entry.place(about) if about else entry.where
        return replace(
            entry, constraint=constraint, scope=model.scope(constraint), where=where, says=says
        )

    whole = entry.constraint
    if isinstance(whole, AllOf) and len(whole.items) > 1:
        return [piece(item) for item in whole.items]
    if not isinstance(whole, Forbid):
        return [entry]
    return [
        piece(
            ~all_of(var.is_in(step) for var, step in steps),
            whole.anchor(pattern, start),
            says=entry.says or f'rules out "{pattern.says}"',
        )
        for pattern, start, steps in whole.open_windows()
    ]
