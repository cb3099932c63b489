"""Draws the moves that a problem offers. They are noted as the general ones are."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from wardplan.models.moves import Gets
from wardplan.solvers.anneal.moves_kernel import Choices, any_value, below, can_take, propose

SAME, ANY, NEAR, THEIRS, ALIKE, IDLE, OLD = map(int, Gets)
# The most variables that an item may have.
WIDEST = 4
# The columns of `Offered.kinds`. Each of the last three starts a run of WIDEST.
ITEMS, COUNT, WIDTH, WITHIN, RELATED, OR_IDLE, TOGETHER, ALONG = range(8)
FIRST, PARTNER, IDLES = range(8, 8 + 3 * WIDEST, WIDEST)
# The columns of `Offered.items`: its family's first item and size, its needs, and its variables.
FAMILY, SIZE, NEEDS, NEEDS_END, VARIABLES = range(5)
# The columns of `Offered.needs`. CELLS is the tally's first node, and MOST its place in `limits`.
BY, CELLS, COLUMNS, LENGTH, AMOUNT, MOST = range(6)
_TRIES = 3


class Offered(NamedTuple):
    """`lots` has each kind of move as often as it should be drawn; if empty, none is offered."""

    lots: Any
    kinds: Any
    items: Any
    needs: Any
    limits: Any
    old: Any


def _find(
    items: Any,
    values: Any,
    random: Any,
    span: tuple[int, int],
    wanted: tuple[int, int],
    idle: int,
    own: int,
) -> int:
    """From a random place in the span on, another item whose first value is as wanted; or -1."""
    (start, count), (least, most) = span, wanted
    item = start + below(random, count)
    for _ in range(count):
        item = item + 1 if item + 1 < start + count else start
        value = values[items[item, VARIABLES]]
        if least <= value <= most and value != idle and item != own:
            return item
    return -1


def _fits(offered: Offered, nodes: Any, item: int, by: int, value: int, column: int) -> bool:
    """Whether the needs that go by this variable are met if it has this value."""
    for j in range(offered.items[item, NEEDS], offered.items[item, NEEDS_END]):
        need = offered.needs[j]
        if need[BY] == by:
            row = (value - 1) * need[COLUMNS] if by else 0
            for at in range(row + column, row + min(column + need[LENGTH], need[COLUMNS])):
                if (
                    nodes[need[CELLS] + at]["output"] + need[AMOUNT]
                    > offered.limits[need[MOST] + at]
                ):
                    return False
    return True


def _occupy(offered: Offered, nodes: Any, item: int, held: Any, sign: int) -> None:
    """While a move is drawn, count an item with these values in its tallies, or with -1 out."""
    for j in range(offered.items[item, NEEDS], offered.items[item, NEEDS_END]):
        need = offered.needs[j]
        row = (held[need[BY]] - 1) * need[COLUMNS] if need[BY] else 0
        if need[AMOUNT] and row >= 0:
            for at in range(row + held[0], row + min(held[0] + need[LENGTH], need[COLUMNS])):
                nodes[need[CELLS] + at]["output"] += sign * need[AMOUNT]


def _drawn(
    choices: Choices, offered: Offered, random: Any, how: int, variable: int, own: int, idle: int
) -> int:
    """A value that depends on no other item."""
    if how == IDLE:
        return idle
    if how == OLD:
        return int(offered.old[variable])
    if how == NEAR and own != idle:
        step = 1 + int(4 * random.random() ** 2)
        domain = choices.values[choices.at[variable] : choices.at[variable + 1]]
        at = np.searchsorted(domain, own) + (step if random.random() < 0.5 else -step)
        # Past either end it gives a value that the variable cannot take, so the try is lost.
        return int(domain[at] if 0 <= at < len(domain) else domain[-1] + 1)
    return any_value(choices, random, variable) if how in (ANY, NEAR) else own


def _alike(items: Any, values: Any, random: Any, kind: Any, item: int, first: int) -> int:
    found, wanted = -1, (first, first)
    if random.random() < 0.8:
        family = items[item, FAMILY], items[item, SIZE]
        found = _find(items, values, random, family, wanted, kind[IDLES], item)
    if found < 0 and random.random() < 0.8:
        found = _find(items, values, random, (kind[ITEMS], kind[COUNT]), wanted, kind[IDLES], item)
    return found


def _place(
    choices: Choices,
    offered: Offered,
    nodes: Any,
    random: Any,
    values: Any,
    kind: Any,
    gets: int,
    item: int,
    theirs: Any,
    new: Any,
    careful: bool,
) -> bool:
    """Given the item's first value in `new`, fill in the rest. Says if it can take them all."""
    items, is_idle = offered.items, new[0] == kind[IDLES]
    if not can_take(choices, items[item, VARIABLES], new[0]):
        return False
    if careful and not is_idle and not _fits(offered, nodes, item, 0, 0, new[0]):
        return False
    for k in range(1, kind[WIDTH]):
        variable, how, idle = items[item, VARIABLES + k], kind[gets + k], kind[IDLES + k]
        value = own = values[variable]
        if is_idle or how == ANY:
            value = idle
        elif how == THEIRS:
            value = theirs[k]
        elif how == ALIKE:
            found = _alike(items, values, random, kind, item, new[0])
            value = idle if found < 0 else values[items[found, VARIABLES + k]]
        else:
            value = _drawn(choices, offered, random, how, variable, own, idle)
        # The value that was asked for is tried first, and then all others from a random one on.
        first, count = choices.at[variable], choices.at[variable + 1] - choices.at[variable]
        shunned = own if how == ANY and new[0] == values[items[item, VARIABLES]] else idle
        at, left = (
            below(random, count),
            0 if is_idle or (how == THEIRS and gets == FIRST) else count,
        )
        is_open = can_take(choices, variable, value)
        while not (
            is_open
            and (
                is_idle
                or (
                    value not in (idle, shunned)
                    and (not careful or _fits(offered, nodes, item, k, value, new[0]))
                )
            )
        ):
            if not left:
                return False
            at, left, is_open = at + 1 if at + 1 < count else 0, left - 1, True
            value = choices.values[first + at]
        new[k] = value
    return True


def _follow(
    choices: Choices, items: Any, values: Any, move: Any, n: Any, item: int, width: int, new: Any
) -> None:
    """Move those of the item's family that agree with it, before it moves itself."""
    for other in range(items[item, FAMILY], items[item, FAMILY] + items[item, SIZE]):
        agrees = other != item
        for k in range(width):
            own, theirs = values[items[item, VARIABLES + k]], items[other, VARIABLES + k]
            if k == 0 or new[k] != own:
                agrees = agrees and values[theirs] == own and can_take(choices, theirs, new[k])
        for k in range(width if agrees else 0):
            if new[k] != values[items[item, VARIABLES + k]]:
                propose(values, move, n, items[other, VARIABLES + k], new[k])


def _repeat(
    choices: Choices,
    items: Any,
    random: Any,
    values: Any,
    move: Any,
    n: Any,
    kind: Any,
    item: int,
    other: int,
) -> None:
    """Make the change that `move` starts with in the families on either side."""
    was, now, size = move[0, 1], move[0, 2], items[item, SIZE]
    before, after = below(random, kind[ALONG] + 1), below(random, kind[ALONG] + 1)
    only_in_place = random.random() < 0.5
    for step in range(-before * size, (after + 1) * size, size):
        if step and kind[ITEMS] <= item + step < kind[ITEMS] + kind[COUNT]:
            a = items[item + step, VARIABLES]
            if other < 0 or kind[PARTNER] != THEIRS:
                if (values[a] == was or not only_in_place) and can_take(choices, a, now):
                    propose(values, move, n, a, now)
                continue
            b = items[other + step, VARIABLES]
            own, theirs = values[a], values[b]
            fits = own == was or theirs == now or not only_in_place
            if fits and can_take(choices, a, theirs) and can_take(choices, b, own):
                propose(values, move, n, a, theirs)
                propose(values, move, n, b, own)


def draw_offered(
    choices: Choices,
    offered: Offered,
    nodes: Any,
    random: Any,
    values: Any,
    move: Any,
    n: Any,
    scratch: Any,
    careful: bool,
) -> int:
    """Gives the kind of move that was drawn. Only if `careful` are the items' needs looked at.

    The rows of `scratch` are the old values of the item and of its partner, and then the new.
    """
    number, items = int(offered.lots[below(random, len(offered.lots))]), offered.items
    kind = offered.kinds[number]
    item, other, width, idle = (
        kind[ITEMS] + below(random, kind[COUNT]),
        -1,
        kind[WIDTH],
        kind[IDLES],
    )
    own = values[items[item, VARIABLES]]
    if own == idle and kind[FIRST] in (SAME, IDLE):
        return number
    first = _drawn(choices, offered, random, kind[FIRST], items[item, VARIABLES], own, idle)
    if kind[PARTNER] >= 0:
        span = (
            (items[item, FAMILY], items[item, SIZE])
            if kind[RELATED]
            else (kind[ITEMS], kind[COUNT])
        )
        reach = 2**60 if kind[WITHIN] < 0 or first == idle else kind[WITHIN]
        other = _find(items, values, random, span, (first - reach, first + reach), idle, item)
        if other < 0:
            return number
    movers, placed = 1 + (other >= 0), 0
    for side in range(movers):
        for k in range(width):
            scratch[side, k] = values[items[other if side else item, VARIABLES + k]]
        _occupy(offered, nodes, other if side else item, scratch[side], -1)
    for side in range(movers):
        mover, gets = (other, PARTNER) if side else (item, FIRST)
        variable, new, theirs = items[mover, VARIABLES], scratch[2 + side], scratch[1 - side]
        # The partner was chosen for the first item's first value, so that is not drawn again.
        tries = _TRIES if kind[gets] in (ANY, NEAR) and side == movers - 1 else 1
        for turn in range(tries + side * kind[OR_IDLE]):
            if turn == tries:
                first = idle
            elif kind[gets] == THEIRS:
                first = theirs[0]
            elif turn or side:
                first = _drawn(
                    choices, offered, random, kind[gets], variable, scratch[side, 0], idle
                )
            if first == idle and turn < tries and kind[gets] in (ANY, NEAR):
                continue
            new[0] = first
            if _place(
                choices, offered, nodes, random, values, kind, gets, mover, theirs, new, careful
            ):
                _occupy(offered, nodes, mover, new, 1)
                placed += 1
                break
        if placed == side:
            break
    for side in range(movers):
        if side < placed:
            _occupy(offered, nodes, other if side else item, scratch[2 + side], -1)
        _occupy(offered, nodes, other if side else item, scratch[side], 1)
    if placed < movers:
        return number
    if kind[TOGETHER]:
        _follow(choices, items, values, move, n, item, width, scratch[2])
    for side in range(movers):
        for k in range(width):
            variable = items[other if side else item, VARIABLES + k]
            propose(values, move, n, variable, scratch[2 + side, k])
    if kind[ALONG] and scratch[2, 0] != own:
        _repeat(choices, items, random, values, move, n, kind, item, other)
    return number


HELPERS = _find, _fits, _occupy, _drawn, _alike, _place, _follow, _repeat, draw_offered
