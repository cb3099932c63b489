"""Asynchronous backtracking (Yokoo and others, 1998), for agents with many variables.

Each hard rule is enforced by the last of its holders in the order of priority. Values carry a
counter and nogoods are kept for good, so messages may arrive in any order. The first agent detects
the end as Dijkstra and Scholten (1980) do: every message is acknowledged, and the one that woke an
agent only once all that it caused has been.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from wardplan.core.base import Constraint, Values
from wardplan.core.model import Entry
from wardplan.core.rules import Cost
from wardplan.distributed.agent import OUTSIDE, Agent
from wardplan.distributed.local import best_values, charges, other_than
from wardplan.distributed.network import running
from wardplan.distributed.observer import Observer
from wardplan.distributed.part import Part
from wardplan.distributed.partition import split
from wardplan.solvers.search import Search

# The rounds that a try at soft rules gets, besides a few times what the hard ones took.
_PATIENCE = 500

SOLVED, INFEASIBLE = "solved", "infeasible"


class Start(NamedTuple):
    pass


class Ok(NamedTuple):
    counter: int
    values: dict[int, int]


class Nogood(NamedTuple):
    """These values cannot all stay. Each item is an owner's priority, a variable and its value."""

    items: tuple[tuple[int, int, int], ...]


class AddLink(NamedTuple):
    variables: tuple[int, ...]


class Acknowledge(NamedTuple):
    pass


class Stop(NamedTuple):
    pass


class AbtAgent(Agent[Part]):
    """With no values to `start` from, it begins with those that its own soft rules like best."""

    def __init__(
        self, name: str, part: Part, order: list[str], start: Values | None, seed: int
    ) -> None:
        super().__init__(name, part, seed)
        self.undecided = start is None and any(entry.weight for entry in part.model.entries)
        self.order, self.priority = order, order.index(name)
        self.values, self.counter = part.first_values(start), 0
        later = order[self.priority + 1 :]
        self.links = {other: set(read) for other, read in part.audience.items() if other in later}
        # What it has heard of earlier agents' variables, each with the counter that it came with.
        self.view: dict[int, tuple[int, int]] = {}
        self.linked = {i for i, o in zip(part.ids, part.owners, strict=True) if o not in later}
        self.nogoods: dict[Nogood, None] = {}
        self.sent: set[Nogood] = set()
        self.stopped = False
        self.parent: str | None = None
        self.unacknowledged = 0

    def receive(self, sender: str, message: Any) -> None:
        if self.stopped:
            return
        if isinstance(message, Acknowledge):
            self.unacknowledged -= 1
        elif self.parent is None:
            self.parent = sender
        elif not isinstance(message, Stop):
            self.send(sender, Acknowledge())
        if not isinstance(message, Acknowledge):
            super().receive(sender, message)
        if self.stopped or self.unacknowledged or self.parent is None:
            return
        if self.parent == OUTSIDE:
            self._end(SOLVED)
        else:
            self.send(self.parent, Acknowledge())
            self.parent = None

    def _tell(self, receiver: str, message: Any) -> None:
        self.unacknowledged += 1
        self.send(receiver, message)

    def _end(self, verdict: str) -> None:
        self.stopped = True
        self.report(verdict)
        for other in self.order:
            if other != self.name:
                self.send(other, Stop())

    def on_stop(self, sender: str, message: Stop) -> None:
        self.stopped = True

    def on_start(self, sender: str, message: Start) -> None:
        for other in self.order[1:] if sender == OUTSIDE else ():
            self._tell(other, message)
        self._check_view(announce=True)

    def on_ok(self, sender: str, message: Ok) -> None:
        for index, value in message.values.items():
            self.view[index] = max(self.view.get(index, (-1, 0)), (message.counter, value))
        self._check_view()

    def on_add_link(self, sender: str, message: AddLink) -> None:
        self.links.setdefault(sender, set()).update(self.known.local[i] for i in message.variables)
        self._send_values(sender)

    def on_nogood(self, sender: str, nogood: Nogood) -> None:
        self.nogoods[nogood] = None
        unheard: dict[int, list[int]] = {}
        for priority, index, _ in nogood.items:
            if index not in self.linked:
                self.linked.add(index)
                unheard.setdefault(priority, []).append(index)
        for priority, variables in unheard.items():
            self._tell(self.order[priority], AddLink(tuple(variables)))
        self._check_view()

    def _send_values(self, receiver: str) -> None:
        told = self.known.told(self.values, sorted(self.links[receiver]))
        self._tell(receiver, Ok(self.counter, told))

    def _check_view(self, announce: bool = False) -> None:
        part = self.known
        view = {index: value for index, (_, value) in self.view.items()}
        values, binding = part.having(self.values, view), self._binding(view)
        self.work(len(binding))
        while self.undecided or any(constraint.violation(values) for constraint, _ in binding):
            self.undecided = False
            if (found := self._solve(values, binding, cheapest=True)) is not None:
                values = found
                break
            if not (nogood := self._explain(values, binding)).items:
                self._end(INFEASIBLE)
                return
            culprit = nogood.items[-1][0]
            if nogood not in self.sent:
                self.sent.add(nogood)
                self._tell(self.order[culprit], nogood)
            # Go on as if the culprit had no value yet.
            binding = [(c, why) for c, why in binding if all(x[0] != culprit for x in why)]
        changed = {i for i in part.own if values[i] != self.values[i]}
        self.values = values
        self.counter += bool(changed)
        if changed:
            self.report(part.told(values, changed))
        for other, read in self.links.items():
            if read and (announce or read & changed):
                self._send_values(other)

    def _binding(self, view: dict[int, int]) -> list[tuple[Constraint, set[tuple[int, int, int]]]]:
        """The rules and nogoods that bind it now, each with the others' values that it rests on."""
        part, binding = self.known, []
        for i in part.scorer.of_rank(0):
            entry = part.scorer.entries[i]
            others = [k for k in entry.scope.tolist() if k not in part.own]
            if part.holders[i][-1] == self.name and all(part.ids[k] in view for k in others):
                why = {
                    (self.order.index(part.owners[k]), part.ids[k], view[part.ids[k]])
                    for k in others
                }
                binding.append((entry.constraint, why))
        for nogood in self.nogoods:
            why = {item for item in nogood.items if item[0] != self.priority}
            if all(view.get(index) == value for _, index, value in why):
                mine = {part.local[i]: x for p, i, x in nogood.items if p == self.priority}
                binding.append((other_than(part, mine), why))
        return binding

    def _solve(self, values: Values, binding: list[Any], cheapest: bool = False) -> Values | None:
        part, required = self.known, [constraint for constraint, _ in binding]
        if cheapest:
            own = (i for i, holders in enumerate(part.holders) if len(holders) == 1)
            costs = [charge for charge in charges(part, own) if charge.rank]
            if (found := best_values(self, part, values, required, costs)) is not None:
                return found
        return best_values(self, part, values, required, effort=None)

    def _explain(self, values: Values, binding: list[Any]) -> Nogood:
        """Leave out each agent in turn, the latest first, if there is still no value without it."""
        for priority in sorted({x[0] for _, why in binding for x in why}, reverse=True):
            rest = [(c, why) for c, why in binding if all(x[0] != priority for x in why)]
            if self._solve(values, rest) is None:
                binding = rest
        return Nogood(tuple(sorted(set().union(*(why for _, why in binding)))))


def asynchronous_backtracking(search: Search, rounds: int | None, delay: int) -> None:
    """Meet the hard rules. Then take soft rules as hard too, the weightiest first, until they
    cannot all be met."""
    values = _satisfy(search, rounds, delay)
    search.findings.stats["verdict"] = "infeasible" if values is None else "solved"
    if values is None:
        search.findings.prove_infeasible()
        return
    search.findings.offer(values)
    search.findings.prove_floors()
    wishes = [x for x in search.model.entries if x.weight and not isinstance(x.constraint, Cost)]
    hard = [entry for entry in search.model.entries if entry.weight is None]
    patience = _PATIENCE + 4 * search.findings.stats["rounds"]
    while values is not None and (broken := [x for x in wishes if x.constraint.violation(values)]):
        search.tick()
        bar = min(map(_importance, broken))
        firm = (replace(x, weight=None, owner=None) for x in wishes if _importance(x) <= bar)
        stricter = search.fork(search.model.only([*hard, *firm]), values)
        left = (
            patience if rounds is None else min(patience, rounds - search.findings.stats["rounds"])
        )
        try:
            values = _satisfy(stricter, left, delay)
        finally:
            for name in "rounds", "messages", "nclo":
                search.findings.count(name, stricter.findings.stats.get(name, 0))
            kinds = Counter(search.findings.stats["messages_by_kind"])
            kinds.update(stricter.findings.stats.get("messages_by_kind", {}))
            search.findings.stats["messages_by_kind"] = dict(kinds)
        if values is not None:
            search.findings.offer(values)


def _importance(entry: Entry) -> tuple[int, Fraction]:
    return entry.level, -(entry.weight or Fraction())


def _satisfy(search: Search, rounds: int | None, delay: int) -> Values | None:
    """Values that meet the hard rules, or None if there are none."""
    parts = split(search.structure, tick=search.tick).parts
    order, observer = list(parts), Observer(search)
    start = None if search.findings.best is None and search.hint is None else search.start_values()
    agents = [AbtAgent(name, part, order, start, search.seed) for name, part in parts.items()]
    with running(agents, observer, rounds, delay) as network:
        network.announce(order[:1], Start())
        network.run()
    return None if INFEASIBLE in observer.news else observer.values
