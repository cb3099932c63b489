"""All the patterns and automata along one row, as a single deterministic machine.

Its state says how far each pattern has matched. Each step gives an amount on several *channels*,
such as the hard violation and the cost.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from wardplan.core.base import Values
from wardplan.core.sequences import Automaton, Forbid

HARD, SOFT = 0, 1
MOST_VALUES = 128
_MOST_STATES = 1500


@dataclass(frozen=True)
class Watch:
    """A pattern on the machine's row. `matched` has bit k set if k + 1 steps lie in the history."""

    steps: tuple[frozenset[int], ...]
    starts: frozenset[int] | None
    channel: int
    amount: int
    matched: int = 0


@dataclass(frozen=True, eq=False)
class Machine:
    """`moves[kind[t], state, value - low]` is the next state, or -1. It starts in state 0."""

    low: int
    kind: Values
    moves: Values
    amounts: Values
    final: Values


def watches(forbid: Forbid, channel: int, factor: int) -> Iterator[Watch]:
    history = forbid.history
    for pattern in forbid.patterns:
        matched = 0
        for done in range(1, min(len(pattern.steps), len(history) + 1)):
            fits = all(v in step for v, step in zip(history[-done:], pattern.steps, strict=False))
            if fits and (pattern.starts is None or -done in pattern.starts):
                matched |= 1 << done - 1
        yield Watch(pattern.steps, pattern.starts, channel, factor * pattern.amount, matched)


Reader = tuple[Automaton, int, int]
State = tuple[int, ...]


@lru_cache(maxsize=256)
def build(
    patterns: tuple[Watch, ...],
    automata: tuple[Reader, ...],
    length: int,
    values: range,
    strict: bool,
) -> Machine | None:
    """Each automaton comes with its channel and factor. A `strict` machine has no move that breaks
    a hard rule. None if there would be too many states."""
    channels = 1 + max([SOFT, *(watch.channel for watch in patterns)])
    offsets = np.cumsum([0, *(len(watch.steps) for watch in patterns)]).tolist()
    placed = list(zip(patterns, offsets, strict=False))
    fits = [
        sum(1 << at + k for w, at in placed for k, s in enumerate(w.steps) if v in s)
        for v in values
    ]
    ends = {1 << at + len(watch.steps) - 1: watch for watch, at in placed}
    last_steps = sum(ends)
    always = sum(1 << at for watch, at in placed if watch.starts is None)
    limited = [(watch.starts, 1 << at) for watch, at in placed if watch.starts is not None]
    openings = [always + sum(bit for starts, bit in limited if t in starts) for t in range(length)]
    kinds = {opening: i for i, opening in enumerate(dict.fromkeys(openings or [0]))}

    def step(state: State, opening: int, position: int) -> tuple[State, list[int]]:
        matched, amounts = (state[0] << 1 | opening) & fits[position], [0] * channels
        complete = matched & last_steps
        while complete:
            watch = ends[bit := complete & -complete]
            amounts[watch.channel] += watch.amount
            complete ^= bit
        after = [matched & ~last_steps]
        for (automaton, channel, factor), own in zip(automata, state[1:], strict=True):
            target = automaton.transitions.get((own, values[position]))
            amounts[channel] += factor * (target is None)
            after.append(own if target is None else target)
        return tuple(after), amounts

    states = [(sum(watch.matched << at for watch, at in placed), *[0] * len(automata))]
    numbers = {states[0]: 0}
    moves, outputs = [], []
    for state in states:
        if len(states) > _MOST_STATES:
            return None
        for opening in kinds:
            for position in range(len(values)):
                after, amounts = step(state, opening, position)
                dead = strict and amounts[HARD]
                if not dead and after not in numbers:
                    numbers[after] = len(states)
                    states.append(after)
                moves.append(-1 if dead else numbers[after])
                outputs.append(amounts)
    shape = len(states), len(kinds), len(values)
    machine = Machine(
        values.start,
        np.array([kinds[opening] for opening in openings], dtype=np.int64),
        np.array(moves, dtype=np.int64).reshape(shape).swapaxes(0, 1).copy(),
        np.array(outputs, dtype=np.int64).reshape(*shape, channels).swapaxes(0, 1).copy(),
        _final(states, automata, channels),
    )
    return _minimised(machine)


def _minimised(machine: Machine) -> Machine:
    """Moore's algorithm: states that no future tells apart become one."""
    size = len(machine.final)

    def classes(*tables: Values) -> Values:
        numbers: dict[bytes, int] = {}
        rows = np.column_stack([table.reshape(size, -1) for table in tables])
        return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows])

    live = machine.moves >= 0
    group = classes((machine.amounts * live[..., None]).swapaxes(0, 1), machine.final)
    while True:
        moves = np.where(live, group[machine.moves], -1)
        finer = classes(group, moves.swapaxes(0, 1))
        if finer.max() == group.max():
            break
        group = finer
    kept = np.unique(group, return_index=True)[1]
    amounts = (machine.amounts * live[..., None])[:, kept]
    return Machine(
        machine.low, machine.kind, moves[:, kept].copy(), amounts.copy(), machine.final[kept]
    )


def _final(states: Sequence[State], automata: Sequence[Reader], channels: int) -> Values:
    final = np.zeros((len(states), channels), dtype=np.int64)
    for number, state in enumerate(states):
        for (automaton, channel, factor), own in zip(automata, state[1:], strict=True):
            final[number, channel] += factor * (own not in automaton.accepting)
    return final
