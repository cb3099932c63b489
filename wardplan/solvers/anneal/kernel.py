"""The annealing loop. It is one function with closures, which numba inlines."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

# A node sums its inputs, and then its kind says what it puts out.
SUM, WITHIN, DISTANCE, QUOTIENT, LARGEST, PRODUCT, ELEMENT, TASK = range(8)
# The columns of `Graph.nodes`. Its inputs, and the nodes that it feeds, run up to the next row's.
KIND, LOW, HIGH, DEPTH, INPUTS, FEEDS, HARD, SOFT, CONSTANT = range(9)
# The columns of `Graph.rows`, one for each machine.
ROW_FIRST, ROW_LENGTH, ROW_VALUES, ROW_FINAL = range(4)
# The columns of `Graph.resources`. A no-overlap has the capacity -1, and a set-up matrix or -1.
TASKS, COUNT, CAPACITY, SETUP, MATRIX, LOADS, ORIGIN, GRAIN, NODE = range(9)
# The places in `State.totals`.
T_HARD, T_SOFT, T_BEST, T_UNSAVED, T_ACCEPTED = range(5)


class Graph(NamedTuple):
    shift: Any
    allowed: Any
    # For each feature, the (node, weight) pairs from `effect_at[feature]`.
    effect_at: Any
    effects: Any
    nodes: Any
    inputs: Any
    feeds: Any
    depth_at: Any
    rows: Any
    # For each place in a row: its variable, and where its kind of step starts in `table`.
    places: Any
    place_at: Any
    places_of: Any
    # For each step: the next state, the hard violation and the cost.
    table: Any
    resources: Any
    setups: Any


class Moves(NamedTuple):
    movable: Any
    choice_at: Any
    choices: Any
    # Each owner's variables, and each variable's owner and position there.
    line_at: Any
    lines: Any
    seat: Any
    # Likewise for the groups whose values the problem says are worth exchanging.
    group_at: Any
    groups: Any
    group_of: Any


class State(NamedTuple):
    values: Any
    best: Any
    unsaved: Any
    is_unsaved: Any
    sums: Any
    outputs: Any
    prices: Any
    # For each place in a row, after its step: the state, the hard violation and the cost.
    trace: Any
    tasks: Any
    loads: Any
    totals: Any


def anneal_steps(
    graph: Graph,
    moves: Moves,
    state: State,
    random: Any,
    steps: int,
    temperature: float,
    row_price: float,
    strict: bool,
    rises: Any,
) -> None:
    """Try `steps` moves; with 0, evaluate `state.values` from nothing.

    If `strict`, no move may add to the hard violation. `rises` is filled with sample cost rises.
    """
    shift, allowed, effect_at, effects, nodes, inputs, feeds, depth_at = graph[:8]
    rows, places, place_at, places_of, table, resources, setups = graph[8:]
    movable, choice_at, choices, line_at, lines, seat, group_at, groups, group_of = moves
    values, best, unsaved, is_unsaved, sums, outputs, prices, trace, tasks, loads, totals = state

    longest = 2 * len(values) + 2
    move, queue = np.empty((longest, 3), np.int64), np.empty(len(nodes), np.int64)
    queued, filled = np.zeros(len(nodes), np.bool_), depth_at[:-1].copy()
    node_log, trace_log = np.empty((len(nodes), 3), np.int64), np.empty((len(trace), 4), np.int64)
    task_log = np.empty((len(tasks), 5), np.int64)
    stretch, open_rows = np.full((len(rows), 2), -1, np.int64), np.empty(len(rows), np.int64)
    # How much is in: the move, the three logs, and the list of rows. Then the change in totals.
    n, delta = np.zeros(5, np.int64), np.zeros(3)

    def below(limit: int) -> int:
        return int(random.random() * limit)

    def propose(variable: int, value: int) -> None:
        if value != values[variable]:
            move[n[0], 0], move[n[0], 1], move[n[0], 2] = variable, values[variable], value
            values[variable] = value
            n[0] += 1

    def can_take(variable: int, value: int) -> bool:
        inside = choices[choice_at[variable]] <= value <= choices[choice_at[variable + 1] - 1]
        return bool(inside and allowed[shift[variable] + value])

    def exchange(first: int, second: int, length: int) -> None:
        for k in range(length):
            a, b = lines[first + k], lines[second + k]
            was_a, was_b = values[a], values[b]
            if was_a != was_b and can_take(a, was_b) and can_take(b, was_a):
                propose(a, was_b)
                propose(b, was_a)

    def draw_move() -> None:
        variable, kind = movable[below(len(movable))], random.random()
        owner, position = seat[variable, 0], seat[variable, 1]
        here, room = line_at[owner] + position, line_at[owner + 1] - line_at[owner] - position
        length = min(room, 1 + int(-2.5 * math.log(1.0 - random.random())))
        first, count = choice_at[variable], choice_at[variable + 1] - choice_at[variable]
        if kind < 0.2:
            pick = below(count)
            if count > 64 and random.random() < 0.7:
                at = np.searchsorted(choices[first : first + count], values[variable])
                pick = min(
                    count - 1, max(0, at + int(random.normal() * count ** random.random() / 4))
                )
            value = choices[first + (0 if kind < 0.04 else pick)]
            for k in range(1 if random.random() < 0.6 else length):
                if can_take(lines[here + k], value):
                    propose(lines[here + k], value)
        elif kind < 0.35:
            there = below(position + room - length + 1)
            if abs(there - position) >= length:
                exchange(here, here - position + there, length)
        elif kind < 0.45:
            # One value leaves the line, and another comes in elsewhere.
            other = lines[here - position + below(position + room)]
            if (
                other != variable
                and can_take(other, choices[first])
                and values[other] != choices[first]
            ):
                propose(other, choices[first])
                propose(variable, choices[first + below(count)])
        elif group_of[variable] >= 0:
            at = group_at[group_of[variable]]
            other = groups[at + below(group_at[group_of[variable] + 1] - at)]
            if other != variable and can_take(variable, values[other]):
                value = values[variable]
                propose(variable, values[other])
                if kind > 0.8 or not can_take(other, value):
                    value = choices[
                        choice_at[other] + below(choice_at[other + 1] - choice_at[other])
                    ]
                propose(other, value)
        else:
            rival = below(len(line_at) - 1)
            common = min(position + room, line_at[rival + 1] - line_at[rival])
            if rival != owner and position < common:
                if kind > 0.9:
                    length = 1 + below(min(room, 28))
                length = min(length, common - position)
                exchange(here, line_at[rival] + position, length)
                there, more = below(common), 1 + below(4)
                if kind < 0.65 and (there >= position + length or there + more <= position):
                    exchange(
                        here - position + there, line_at[rival] + there, min(more, common - there)
                    )

    def run_row(row: int, start: int, end: int) -> None:
        """Step from `start` until past `end` the state is what it was."""
        first, last = rows[row, ROW_FIRST], rows[row, ROW_FIRST] + rows[row, ROW_LENGTH] - 1
        at = 0 if start == first else trace[start - 1, 0]
        for place in range(start, last + 1):
            step = places[place, 1] + at * rows[row, ROW_VALUES] + values[places[place, 0]]
            at, hard, soft = table[step, 0], table[step, 1], table[step, 2]
            if place == last:
                hard += table[rows[row, ROW_FINAL] + at, 1]
                soft += table[rows[row, ROW_FINAL] + at, 2]
            before = trace[place, 0]
            trace_log[n[2], 0], trace_log[n[2], 1] = place, before
            trace_log[n[2], 2], trace_log[n[2], 3] = trace[place, 1], trace[place, 2]
            n[2] += 1
            delta[0] += hard - trace[place, 1]
            delta[1] += soft - trace[place, 2]
            trace[place, 0], trace[place, 1], trace[place, 2] = at, hard, soft
            if place >= end and at == before:
                break

    def update_rows() -> None:
        for k in range(n[0]):
            for j in range(place_at[move[k, 0]], place_at[move[k, 0] + 1]):
                row, place = places_of[j, 0], places_of[j, 1]
                if stretch[row, 0] < 0:
                    open_rows[n[4]], stretch[row, 0], stretch[row, 1] = row, place, place
                    n[4] += 1
                stretch[row, 0], stretch[row, 1] = (
                    min(stretch[row, 0], place),
                    max(stretch[row, 1], place),
                )
        for k in range(n[4]):
            row = open_rows[k]
            run_row(row, stretch[row, 0], stretch[row, 1])
            stretch[row, 0] = -1
        delta[2] = row_price * delta[0]

    def feed(node: int, amount: int) -> None:
        if not queued[node]:
            queued[node] = True
            node_log[n[1], 0], node_log[n[1], 1], node_log[n[1], 2] = (
                node,
                sums[node],
                outputs[node],
            )
            n[1] += 1
            queue[filled[nodes[node, DEPTH]]] = node
            filled[nodes[node, DEPTH]] += 1
        sums[node] += amount

    def burden(resource: int, task: int, sign: int) -> int:
        """Put a task on its resource, or with sign -1 take it off. Gives the change it makes."""
        start, length, need, change = tasks[task, 0], tasks[task, 1], tasks[task, 2], 0
        capacity, first = resources[resource, CAPACITY], resources[resource, TASKS]
        if length and capacity >= 0:
            grain = resources[resource, GRAIN]
            at = resources[resource, LOADS] + (start - resources[resource, ORIGIN]) // grain
            for moment in range(at, at + length // grain):
                before = max(0, loads[moment] - capacity)
                loads[moment] += sign * need
                change += grain * (max(0, loads[moment] - capacity) - before)
        elif length:
            count, matrix = resources[resource, COUNT], resources[resource, MATRIX]
            for other in range(first, first + count):
                if tasks[other, 1] and other != task:
                    forth = back = resources[resource, SETUP]
                    if matrix >= 0:
                        forth = setups[matrix + (task - first) * count + other - first]
                        back = setups[matrix + (other - first) * count + task - first]
                    forth += start + length - tasks[other, 0]
                    back += tasks[other, 0] + tasks[other, 1] - start
                    change += sign * max(0, min(forth, back))
        return change

    def set_task(resource: int, task: int, start: int, length: int, need: int) -> int:
        change = burden(resource, task, -1)
        tasks[task, 0], tasks[task, 1], tasks[task, 2] = start, length, need
        return change + burden(resource, task, 1)

    def output(node: int) -> int:
        kind, total, at = nodes[node, KIND], sums[node], nodes[node, INPUTS]
        if kind == DISTANCE:
            total = max(0, nodes[node, LOW] - total, total - nodes[node, HIGH])
        elif kind == WITHIN:
            total = int(nodes[node, LOW] <= total <= nodes[node, HIGH])
        elif kind == QUOTIENT:
            total //= nodes[node, LOW]
        elif kind == LARGEST:
            total = outputs[inputs[at]]
            for k in range(at + 1, nodes[node + 1, INPUTS]):
                total = max(total, outputs[inputs[k]])
        elif kind == PRODUCT:
            total *= outputs[inputs[at]]
        elif kind == ELEMENT:
            total = outputs[inputs[at + total]]
        elif kind == TASK:
            resource, task = nodes[node, LOW], nodes[node, HIGH]
            length = outputs[inputs[at]] * outputs[inputs[at + 1]]
            if length or tasks[task, 1]:
                task_log[n[3], 0], task_log[n[3], 1], task_log[n[3], 2] = (
                    resource,
                    task,
                    tasks[task, 0],
                )
                task_log[n[3], 3], task_log[n[3], 4] = tasks[task, 1], tasks[task, 2]
                n[3] += 1
                feed(
                    resources[resource, NODE],
                    set_task(resource, task, total, length, outputs[inputs[at + 2]]),
                )
        return int(total)

    def apply_feature(feature: int, sign: int) -> None:
        for k in range(effect_at[feature], effect_at[feature + 1]):
            feed(effects[k, 0], sign * effects[k, 1])

    def settle() -> None:
        for depth in range(len(filled)):
            for k in range(depth_at[depth], filled[depth]):
                node = queue[k]
                queued[node] = False
                change = output(node)
                change -= outputs[node]
                if change:
                    outputs[node] += change
                    delta[0] += change * nodes[node, HARD]
                    delta[1] += change * nodes[node, SOFT]
                    delta[2] += change * prices[node]
                    for j in range(nodes[node, FEEDS], nodes[node + 1, FEEDS]):
                        feed(feeds[j, 0], change * feeds[j, 1])
            filled[depth] = depth_at[depth]

    def undo() -> None:
        for k in range(n[0] - 1, -1, -1):
            values[move[k, 0]] = move[k, 1]
        for k in range(n[1]):
            sums[node_log[k, 0]], outputs[node_log[k, 0]] = node_log[k, 1], node_log[k, 2]
        for k in range(n[2]):
            place = trace_log[k, 0]
            trace[place, 0], trace[place, 1], trace[place, 2] = (
                trace_log[k, 1],
                trace_log[k, 2],
                trace_log[k, 3],
            )
        for k in range(n[3] - 1, -1, -1):
            set_task(task_log[k, 0], task_log[k, 1], task_log[k, 2], task_log[k, 3], task_log[k, 4])

    def accept() -> None:
        totals[T_HARD] += delta[0]
        totals[T_SOFT] += delta[1]
        totals[T_ACCEPTED] += 1
        for k in range(n[0]):
            if not is_unsaved[move[k, 0]]:
                is_unsaved[move[k, 0]], unsaved[int(totals[T_UNSAVED])] = True, move[k, 0]
                totals[T_UNSAVED] += 1
        if totals[T_HARD] == 0 and totals[T_SOFT] < totals[T_BEST]:
            for k in range(int(totals[T_UNSAVED])):
                best[unsaved[k]], is_unsaved[unsaved[k]] = values[unsaved[k]], False
            totals[T_BEST], totals[T_UNSAVED] = totals[T_SOFT], 0

    sampled = 0
    for _ in range(max(1, steps)):
        n[0] = n[1] = n[2] = n[3] = n[4] = 0
        delta[0] = delta[1] = delta[2] = 0
        if steps == 0:
            for variable in range(len(values)):
                move[variable, 0], move[variable, 2] = variable, values[variable]
            n[0] = len(values)
            for node in range(len(nodes) - 1):
                feed(node, nodes[node, CONSTANT])
        else:
            draw_move()
            if n[0] == 0:
                continue
        update_rows()
        # Most moves break a pattern, and that is known before anything else is touched.
        keep = steps == 0 or delta[0] <= 0 or (totals[T_HARD] > 0 and not strict)
        if keep:
            for k in range(2 * n[0]):
                if k & 1 or steps:
                    apply_feature(
                        shift[move[k >> 1, 0]] + move[k >> 1, 1 + (k & 1)], 2 * (k & 1) - 1
                    )
            settle()
            if delta[1] > 0 and sampled < len(rises):
                rises[sampled] = delta[1]
                sampled += 1
            rise = delta[1] + delta[2]
            if steps and strict and delta[0] != 0:
                keep = delta[0] < 0
            elif steps and rise > 0:
                keep = rise < 20 * temperature and random.random() < math.exp(-rise / temperature)
        if keep:
            accept()
        else:
            undo()
