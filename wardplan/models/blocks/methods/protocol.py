"""AGC and SM-AGC for block allocation: algorithms 3 and 4 of Gaon and others (2023).

Wards are the agents, and a move is a request to release or exchange a room-day. The holder must
approve it. So must any ward that shares a rule with either party, which keeps two moves of one step
from breaking that rule between them.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from itertools import product
from random import Random
from typing import NamedTuple

import numpy as np

from wardplan import Search, Var, VarArray
from wardplan.agents import (
    PATIENCE,
    Agent,
    Cooperation,
    Gain,
    Neg,
    Observer,
    Part,
    charges,
    is_gain,
    private_costs,
    running,
    scores,
)
from wardplan.methods import prepare
from wardplan.models import Count, Entry, In, Node, Values
from wardplan.models.blocks.problem import Blocks

NOBODY, NOTHING = 0, -1
_MOST_MOVES = 3000

# From one ward's side: the other party's number, the room-day that it gets, and the one it gives.
Move = tuple[int, int, int]


class Alloc(NamedTuple):
    holders: dict[int, int]


class Preferences(NamedTuple):
    """The requests that the sender would grant, as (get, give), each with the sender's gain."""

    gains: dict[tuple[int, int], tuple[float, ...]]


class Request(NamedTuple):
    holders: dict[int, int]
    gain: Gain


@dataclass(eq=False)
class WardPart:
    """`ties[n]` has the wards that share a rule with ward n. `least` is its lower bound, or 0."""

    part: Part
    names: dict[int, str]
    ties: dict[int, set[int]]
    least: int
    terms: Cooperation


class WardAgent(Agent[WardPart]):
    def __init__(self, number: int, known: WardPart, baseline: Values, seed: int) -> None:
        super().__init__(known.names[number], known, seed)
        self.number = number
        self.values = np.where(baseline == number, number, NOBODY)
        self.awake = self.stale = True
        self.private = [i for i, holders in enumerate(known.part.holders) if len(holders) == 1]
        self.ceiling: list[float] = []
        self.gains: dict[Move, tuple[float, ...]] = {}
        self.told: dict[int, Preferences] = {}
        self.heard: dict[str, Preferences] = {}
        self.requests: dict[str, Request] = {}
        self.asked: tuple[Move, Request] | None = None
        self.refused, self.refusals = False, Counter[Move]()

    def on_alloc(self, sender: str, message: Alloc) -> None:
        moved = {self.values.item(i) for i in message.holders}.union(message.holders.values())
        self.values[list(message.holders)] = list(message.holders.values())
        still = () if self.number in moved else self.refusals.items()
        self.refusals = Counter({move: times for move, times in still if move[0] not in moved})
        self.awake = self.stale = True

    def on_preferences(self, sender: str, message: Preferences) -> None:
        self.heard[sender] = message
        self.awake = True

    def on_request(self, sender: str, message: Request) -> None:
        self.requests[sender] = message
        self.awake = True

    def on_neg(self, sender: str, message: Neg) -> None:
        self.refused = True

    def act(self, step: int) -> None:
        if step == 0:
            held = np.flatnonzero(self.values).tolist()
            self._tell_all(Alloc(dict.fromkeys(held, self.number)))
            return
        if step == 1:
            baseline = self.known.part.score(self.values, self.private)[1:]
            self.ceiling = self.known.terms.ceiling(baseline)
        phases = self.known.terms.phases
        phase = (step - 1) % len(phases)
        if phase == 0 and self.stale:
            self._rate()
        if phases[phase] != "prefer":
            getattr(self, f"_{phases[phase]}")()
            self.awake = self.stale or self.asked is not None

    def _tell_all(self, message: Alloc) -> None:
        for number, name in self.known.names.items():
            if number != self.number:
                self.send(name, message)

    def _moves(self) -> list[Move]:
        usable, held = self.known.part.own, dict[int, list[int]]()
        for index, number in enumerate(self.values.tolist()):
            held.setdefault(number, []).append(index)
        moves = []
        for other in (n for n in (NOBODY, *self.known.names) if n != self.number):
            gets = [NOTHING, *(i for i in held.get(other, ()) if self.number in usable[i])]
            gives = [NOTHING, *(i for i in held.get(self.number, ()) if other in usable[i])]
            moves += list(product([other], gets, gives))[1:]
        return moves if len(moves) <= _MOST_MOVES else self.random.sample(moves, _MOST_MOVES)

    def _assess(self, rows: Values) -> tuple[Values, dict[tuple[str, ...], Values]]:
        """Which states it can bear, and what each gains on the rules of each set of holders."""
        part = self.known.part
        groups: dict[tuple[str, ...], list[int]] = {(self.name,): []}
        for i, holders in enumerate(part.holders):
            groups.setdefault(holders, []).append(i)
        rows = np.vstack([self.values, rows])
        found = {key: scores(part, rows, charges(part, x)) for key, x in groups.items()}
        self.work(len(rows) * len(part.holders))
        held = (rows == self.number).sum(axis=1)
        bearable = (
            (np.sum([x[:, 0] for x in found.values()], axis=0) == 0)
            & (found[self.name,][:, 1:] <= self.ceiling).all(axis=1)
            & (held >= min(held[0], self.known.least))
        )
        return bearable[1:], {key: x[0, 1:] - x[1:, 1:] for key, x in found.items()}

    def _rate(self) -> None:
        """Work out its own gain from every move, and in SM-AGC tell the other parties."""
        self.stale, moves = False, self._moves()
        table = np.array(moves, dtype=np.int64).reshape(-1, 3)
        # The last column takes the writes to NOTHING.
        rows = np.tile(np.append(self.values, 0), (len(moves), 1))
        rows[np.arange(len(moves)), table[:, 1]] = self.number
        rows[np.arange(len(moves)), table[:, 2]] = table[:, 0]
        bearable, gains = self._assess(rows[:, :-1])
        total = np.sum(list(gains.values()), axis=0).tolist()
        self.gains = {moves[i]: tuple(total[i]) for i in np.flatnonzero(bearable).tolist()}
        for number, name in self.known.names.items() if self.known.terms.regard is not None else ():
            if number != self.number:
                granted = np.flatnonzero(bearable & (table[:, 0] == number) & (table[:, 2] >= 0))
                # The other ward counts the rules that it holds too.
                own = np.sum([x[granted] for key, x in gains.items() if name not in key], axis=0)
                keys = ((moves[i][2], moves[i][1]) for i in granted.tolist())
                preferences = Preferences(dict(zip(keys, map(tuple, own.tolist()), strict=True)))
                if preferences != self.told.get(number, Preferences({})):
                    self.told[number] = preferences
                    self.send(name, preferences)

    def _social(self, move: Move, gain: tuple[float, ...]) -> tuple[float, ...]:
        other, regard = move[0], self.known.terms.regard
        if other == NOBODY or regard is None:
            return gain if other == NOBODY or move[1] != NOTHING else ()
        heard = self.heard.get(self.known.names[other])
        theirs = heard.gains.get(move[1:]) if heard else None
        return tuple([a + regard * b for a, b in zip(gain, theirs, strict=True)]) if theirs else ()

    def _propose(self) -> None:
        open_moves = (x for x in self.gains.items() if self.refusals.get(x[0], 0) < PATIENCE)
        gain, move = max(((self._social(m, g), m) for m, g in open_moves), default=((), (0, 0, 0)))
        self.asked, self.refused = None, False
        if not is_gain(gain):
            return
        other, get, give = move
        changes = {i: new for i, new in ((get, self.number), (give, other)) if i != NOTHING}
        self.asked = move, Request(changes, gain)
        ties = self.known.ties
        asked = {other} | ties[self.number] | ties.get(other, set())
        if other == NOBODY and get != NOTHING:
            asked.update(self.known.part.own[get])
        for number in sorted(asked - {NOBODY, self.number}):
            self.send(self.known.names[number], self.asked[1])

    def _judge(self) -> None:
        if not self.requests:
            return
        requests = self.requests | ({self.name: self.asked[1]} if self.asked else {})
        ranked = sorted(requests, key=lambda name: (requests[name].gain, name), reverse=True)
        rows = np.stack([self.known.part.having(self.values, requests[n].holders) for n in ranked])
        bearable = self._assess(rows)[0]
        chosen = ranked[int(bearable.argmax())] if bearable.any() else None
        self.refused |= chosen != self.name
        for name in self.requests:
            if name != chosen:
                self.send(name, Neg())
        self.requests = {}

    def _perform(self) -> None:
        if self.asked and self.refused:
            self.refusals[self.asked[0]] += 1
        elif self.asked:
            alloc = Alloc(self.asked[1].holders)
            self.on_alloc(self.name, alloc)
            self.report(alloc.holders)
            self._tell_all(alloc)


def _spoken_of(node: Node, everyone: set[int]) -> set[int]:
    """The wards that a constraint tells apart from nobody."""
    match node:
        case Count(weights=weights):
            return {n for n in everyone if weights.get(n, 0) != weights.get(NOBODY, 0)}
        case In(allowed=allowed):
            return {n for n in everyone if (n in allowed) != (NOBODY in allowed)}
        case Var() | VarArray():
            return everyone
    return set().union(*(_spoken_of(child, everyone) for child in node.children()))


def _ward_parts(search: Search, plan: Blocks, terms: Cooperation, bounds: bool) -> list[WardPart]:
    names = {plan.number(ward): ward.id for ward in plan.wards}
    held: dict[int, dict[Entry, tuple[str, ...]]] = {number: {} for number in names}
    ties: dict[int, set[int]] = {number: set() for number in names}
    for entry in search.model.entries:
        if entry.weight is None and isinstance(entry.constraint, In):
            continue  # The domains say as much.
        wards = _spoken_of(entry.constraint, set(names))
        wards = wards | {number for number, name in names.items() if name == entry.owner}
        for number in wards:
            held[number][entry] = tuple(names[n] for n in sorted(wards))
            ties[number] |= wards if len(entry.scope) > 1 else set()
    parts = []
    for number, ward in zip(names, plan.wards, strict=True):
        part = Part.of(search.structure, range(len(search.model.variables)), list(held[number]))
        part.holders = list(held[number].values())
        parts.append(WardPart(part, names, ties, bounds * (ward.min_days or 0), terms))
    return parts


def _baseline(search: Search) -> Values | None:
    """The valid schedule that it was given, or else a random deal that keeps the hard rules."""
    if search.findings.best:
        return search.findings.best.values
    chance, domains = Random(search.seed), search.structure.domains
    dealt = np.array([chance.choice([n for n in d if n] or d) for d in domains], dtype=np.int64)
    wanted = dealt if search.hint is None else search.start_values()
    if search.scorer.score(wanted).valid:
        return wanted
    nearest = search.model.only(x for x in search.model.entries if x.weight is None)
    nearest.add("As dealt", (v.is_in([v.value(wanted)]) for v in nearest.variables), weight=1)
    inner = search.fork(nearest, wanted).within(workers=1)
    inner.attempt(prepare("cpsat", {"effort": 5}))
    if inner.findings.infeasible:
        search.findings.prove_infeasible()
    return inner.findings.best.values if inner.findings.best else None


def request_blocks(
    search: Search, rounds: int | None, delay: int, terms: Cooperation, bounds: bool
) -> None:
    assert isinstance(search.problem, Blocks)
    if (baseline := _baseline(search)) is None:
        return
    parts, observer = _ward_parts(search, search.problem, terms, bounds), Observer(search)
    agents = [WardAgent(n, known, baseline, search.seed) for n, known in enumerate(parts, 1)]
    observer.values = baseline.copy()
    search.findings.stats["baseline"] = private_costs(
        {a.name: a.known.part for a in agents}, baseline
    )
    with running(agents, observer, rounds, delay) as network:
        network.look()
        network.run()
