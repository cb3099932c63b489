"""Draws the annealer's moves that suit any model.

A move is made in `values` at once, and noted in `move`: each variable, with its old and its new
value. `n[0]` counts them.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np


class Choices(NamedTuple):
    """Each variable's values run from `at[variable]`. `allowed` is by feature."""

    at: Any
    values: Any
    shift: Any
    allowed: Any


class General(NamedTuple):
    movable: Any
    # Each owner's variables, and each variable's owner and position there.
    line_at: Any
    lines: Any
    seat: Any
    # Likewise for the groups whose values the problem says are worth exchanging.
    group_at: Any
    groups: Any
    group_of: Any


def below(random: Any, limit: int) -> int:
    return int(random.random() * limit)


def propose(values: Any, move: Any, n: Any, variable: int, value: int) -> None:
    if value != values[variable]:
        move[n[0], 0], move[n[0], 1], move[n[0], 2] = variable, values[variable], value
        values[variable] = value
        n[0] += 1


def can_take(choices: Choices, variable: int, value: int) -> bool:
    least, most = choices.values[choices.at[variable]], choices.values[choices.at[variable + 1] - 1]
    return bool(least <= value <= most and choices.allowed[choices.shift[variable] + value])


def any_value(choices: Choices, random: Any, variable: int) -> int:
    first = choices.at[variable]
    return int(choices.values[first + below(random, choices.at[variable + 1] - first)])


def exchange(choices: Choices, values: Any, move: Any, n: Any, ones: Any, others: Any) -> None:
    for k in range(len(ones)):
        a, b = ones[k], others[k]
        was_a, was_b = values[a], values[b]
        if was_a != was_b and can_take(choices, a, was_b) and can_take(choices, b, was_a):
            propose(values, move, n, a, was_b)
            propose(values, move, n, b, was_a)


def draw_general(
    choices: Choices, general: General, random: Any, values: Any, move: Any, n: Any
) -> None:
    movable, line_at, lines, seat, group_at, groups, group_of = general
    variable, kind = movable[below(random, len(movable))], random.random()
    owner, position = seat[variable, 0], seat[variable, 1]
    line = lines[line_at[owner] : line_at[owner + 1]]
    room = len(line) - position
    length = min(room, 1 + int(-2.5 * math.log(1.0 - random.random())))
    own = choices.values[choices.at[variable] : choices.at[variable + 1]]
    if kind < 0.2:
        pick, count = below(random, len(own)), len(own)
        if count > 64 and random.random() < 0.7:
            at = np.searchsorted(own, values[variable])
            pick = min(count - 1, max(0, at + int(random.normal() * count ** random.random() / 4)))
        value = own[0 if kind < 0.04 else pick]
        for k in range(position, position + (1 if random.random() < 0.6 else length)):
            if can_take(choices, line[k], value):
                propose(values, move, n, line[k], value)
    elif kind < 0.35:
        there = below(random, len(line) - length + 1)
        if abs(there - position) >= length:
            exchange(choices, values, move, n, line[position : position + length], line[there:])
    elif kind < 0.45:
        # One value leaves the line, and another comes in elsewhere.
        other = line[below(random, len(line))]
        if other != variable and can_take(choices, other, own[0]) and values[other] != own[0]:
            propose(values, move, n, other, own[0])
            propose(values, move, n, variable, any_value(choices, random, variable))
    elif group_of[variable] >= 0:
        at = group_at[group_of[variable]]
        other = groups[at + below(random, group_at[group_of[variable] + 1] - at)]
        if other != variable and can_take(choices, variable, values[other]):
            value = values[variable]
            propose(values, move, n, variable, values[other])
            if kind > 0.8 or not can_take(choices, other, value):
                value = any_value(choices, random, other)
            propose(values, move, n, other, value)
    else:
        rival = below(random, len(line_at) - 1)
        theirs = lines[line_at[rival] : line_at[rival + 1]]
        common = min(len(line), len(theirs))
        if rival != owner and position < common:
            if kind > 0.9:
                length = 1 + below(random, min(room, 28))
            end = min(position + length, common)
            exchange(choices, values, move, n, line[position:end], theirs[position:])
            there, more = below(random, common), 1 + below(random, 4)
            if kind < 0.65 and (there >= end or there + more <= position):
                end = min(there + more, common)
                exchange(choices, values, move, n, line[there:end], theirs[there:])


HELPERS = below, propose, can_take, any_value, exchange, draw_general
