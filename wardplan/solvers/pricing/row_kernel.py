"""The cheapest row for one owner: a dynamic programme, then a beam that it guides.

The programme runs backwards over day, machine state and the *dense* counts. The other counts are
priced by Lagrange multipliers, so it gives a lower bound on the cost to go. The beam then runs
forwards with every count exact. Whatever it drops has a known bound, so the result has one too.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

FAR = 1e18
# The columns of `Row.counts`. A hard count has the weight FAR, and a dense one a stride.
LOW, HIGH, WEIGHT, STRIDE, LAST = range(5)


class Row(NamedTuple):
    start: int
    kind: Any
    moves: Any
    move_cost: Any
    # What a move adds to each of the first few counts, and to the dense position.
    move_use: Any
    move_shift: Any
    final: Any
    # Values of one class move the machine alike.
    value_class: Any
    counts: Any
    # What each (day, value) adds to counts: the pairs from `use_at[day * values + value]`.
    use_at: Any
    uses: Any
    shift: Any
    most_to_come: Any
    # For each day, the first dense position and how many there are.
    window: Any
    blocked: Any
    bad_end: Any


def fill_to_go(row: Row, cost: Any, multipliers: Any, to_go: Any, span: Any) -> None:
    """Adds the multipliers to `cost`, and fills `to_go[day, state, position]` where it is needed.

    That is from `span[day, state, 0]` up to `span[day, state, 1]`, within the day's window.
    """
    start, kind, moves, move_cost, move_use, move_shift, final, value_class = row[:8]
    _, use_at, uses, shift, _, window, blocked, bad_end = row[8:]
    days, size = cost.shape
    states, cells = len(final), len(blocked)

    # Of the values that act alike on a day, only the cheapest matters.
    cheapest, kinds = np.empty((days, size), np.int64), np.zeros(days, np.int64)
    for day in range(days):
        for value in range(size):
            if cost[day, value] < FAR / 2:
                for j in range(use_at[day * size + value], use_at[day * size + value + 1]):
                    cost[day, value] += multipliers[uses[j, 0]] * uses[j, 1]
                j = 0
                while j < kinds[day] and (
                    value_class[cheapest[day, j]] != value_class[value]
                    or shift[day, cheapest[day, j]] != shift[day, value]
                ):
                    j += 1
                if j == kinds[day] or cost[day, value] < cost[day, cheapest[day, j]]:
                    cheapest[day, j] = value
                kinds[day] = max(kinds[day], j + 1)

    for day in range(days + 1):
        for state in range(states):
            span[day, state, 0], span[day, state, 1] = cells, 0
    span[0, start, 0], span[0, start, 1] = 0, min(1, window[0, 1])
    for day in range(days):
        g, slide = kind[day], window[day, 0] - window[day + 1, 0]
        for state in range(states):
            for j in range(kinds[day] if span[day, state, 0] < span[day, state, 1] else 0):
                value = cheapest[day, j]
                after, offset = (
                    moves[g, state, value],
                    slide + shift[day, value] + move_shift[g, state, value],
                )
                first = max(0, span[day, state, 0] + offset)
                last = min(window[day + 1, 1], span[day, state, 1] + offset)
                if after >= 0 and first < last:
                    span[day + 1, after, 0] = min(span[day + 1, after, 0], first)
                    span[day + 1, after, 1] = max(span[day + 1, after, 1], last)

    for state in range(states):
        for d in range(span[days, state, 0], span[days, state, 1]):
            to_go[(days * states + state) * cells + d] = final[state] + bad_end[d]
    best = np.empty(cells)
    for day in range(days - 1, -1, -1):
        g, slide = kind[day], window[day, 0] - window[day + 1, 0]
        for state in range(states):
            low, high, live_low, live_high = span[day, state, 0], span[day, state, 1], cells, 0
            # Unsigned positions spare the check for negative ones, so these loops are vectorised.
            for d in range(high - low):
                best[np.uint64(low + d)] = FAR
            for j in range(kinds[day] if low < high else 0):
                value = cheapest[day, j]
                after, offset = (
                    moves[g, state, value],
                    slide + shift[day, value] + move_shift[g, state, value],
                )
                if after < 0:
                    continue
                first = max(low, span[day + 1, after, 0] - offset)
                last = min(high, span[day + 1, after, 1] - offset)
                step = cost[day, value] + move_cost[g, state, value]
                for k in range(move_use.shape[3]):
                    step += multipliers[k] * move_use[g, state, value, k]
                theirs = ((day + 1) * states + after) * cells + offset
                for d in range(last - first):
                    mine = np.uint64(first + d)
                    through, known = step + to_go[np.uint64(theirs + first + d)], best[mine]
                    best[mine] = through if through < known else known
                if first < last:
                    live_low, live_high = min(live_low, first), max(live_high, last)
            span[day, state, 0], span[day, state, 1] = live_low, live_high
            for d in range(live_high - live_low):
                mine = np.uint64(live_low + d)
                to_go[np.uint64((day * states + state) * cells) + mine] = best[mine] + blocked[mine]


def follow(
    row: Row, cost: Any, notes: Any, to_go: Any, span: Any, width: int, haste: float, path: Any
) -> tuple[float, float]:
    """Fills `path`, and gives its cost (FAR if none was found) and a lower bound on any row's.

    `notes` has each count's multiplier and its last step, and these move toward their optimum.
    `haste` makes the beam shun rows that use up a capped count ahead of its even pace.
    """
    start, kind, moves, move_cost, move_use, move_shift, final, _ = row[:8]
    counts, use_at, uses, shift, most_to_come, window, blocked, _ = row[8:]
    days, size = cost.shape
    states, cells, tracked, by_move = len(final), len(blocked), len(counts), move_use.shape[3]
    if span[0, start, 0] >= span[0, start, 1] or to_go[start * cells] > FAR / 2:
        return FAR, FAR
    multipliers, relief = notes[0], 0.0
    for k in range(tracked):
        relief += multipliers[k] * counts[k, HIGH if multipliers[k] > 0 else LOW]
    relaxed = to_go[start * cells] - relief

    # A label has a state, a dense position and a hash of its counts; its cost, and its hurry.
    label, spent = np.zeros((2, width, 3), np.int64), np.zeros((2, width, 2))
    used, parents = np.zeros((2, width, tracked), np.int64), np.empty((days, width, 2), np.int64)
    # An option is a label with its parent and value; its cost, its bound, and its rank in the beam.
    option, outlook = np.empty((width * size, 5), np.int64), np.empty((3, width * size))
    slots = 1 << int(np.log2(4 * width * size))
    seen, seen_on = np.empty(slots, np.int64), np.full(slots, -1, np.int64)
    adding, watched = np.zeros(tracked, np.int64), np.empty(tracked, np.int64)
    pace, excess, ranks = np.empty(tracked), np.zeros(tracked), np.empty(width)
    found, dropped = FAR, FAR
    # First follow the programme's own path, to see which counts it breaks. Often it breaks none.
    for exact in range(2):
        beam, alive = width if exact else 1, 1
        label[0, 0, 0], label[0, 0, 1], label[0, 0, 2] = start, 0, 0
        spent[0, 0, 0], spent[0, 0, 1] = -relief, 0.0
        for k in range(tracked):
            used[0, 0, k] = 0
        for day in range(days):
            g, now, then, options, watching, ranked = kind[day], day & 1, 1 - (day & 1), 0, 0, 0
            for k in range(tracked):
                pace[k] = (
                    FAR
                    if counts[k, STRIDE]
                    else 1 + counts[k, HIGH] * (day + 1) / (counts[k, LAST] + 1)
                )
                needs_more = counts[k, LOW] > most_to_come[day + 1, k] and counts[k, WEIGHT] >= FAR
                if exact and not counts[k, STRIDE] and (counts[k, LAST] == day or needs_more):
                    watched[watching] = k
                    watching += 1
            for turn in range(alive * size):
                i, value = turn // size, turn % size
                state = label[now, i, 0]
                after = moves[g, state, value]
                d = label[now, i, 1] + shift[day, value] + move_shift[g, state, value]
                at = d - window[day + 1, 0]
                if after < 0 or not span[day + 1, after, 0] <= at < span[day + 1, after, 1]:
                    continue
                paid = spent[now, i, 0] + cost[day, value] + move_cost[g, state, value]
                for k in range(by_move):
                    paid += multipliers[k] * move_use[g, state, value, k]
                ahead, hurry = to_go[((day + 1) * states + after) * cells + at], spent[now, i, 1]
                if paid + ahead >= min(found, FAR / 2) - 1e-9:
                    continue
                if ranked == beam and paid + ahead + haste * hurry >= ranks[beam - 1]:
                    dropped = min(dropped, paid + ahead) if exact else dropped
                    continue
                mark, first = label[now, i, 2], use_at[day * size + value]
                touched = range(
                    first - by_move, use_at[day * size + value + 1] if exact else first - by_move
                )
                for j in touched:
                    k = j - first + by_move if j < first else uses[j, 0]
                    amount = move_use[g, state, value, k] if j < first else uses[j, 1]
                    adding[k] += amount
                    if amount and not counts[k, STRIDE]:
                        total = used[now, i, k] + adding[k]
                        mark += amount * ((k + 1) ** 3 * 2654435761 % 4294967291)
                        paid = FAR if counts[k, WEIGHT] >= FAR and total > counts[k, HIGH] else paid
                        hurry += (
                            max(0.0, total - pace[k]) ** 2 - max(0.0, total - amount - pace[k]) ** 2
                        )
                for j in range(watching):
                    k = watched[j]
                    total = used[now, i, k] + adding[k]
                    short = counts[k, LOW] - total - most_to_come[day + 1, k]
                    if short > 0 and counts[k, WEIGHT] >= FAR:
                        paid = FAR
                    elif counts[k, LAST] == day:
                        # The count is final: swap its multiplier for what it really costs.
                        paid += counts[k, WEIGHT] * max(0.0, short, total - counts[k, HIGH])
                        paid -= multipliers[k] * (
                            total - counts[k, HIGH if multipliers[k] > 0 else LOW]
                        )
                        mark -= total * ((k + 1) ** 3 * 2654435761 % 4294967291)
                for j in touched:
                    adding[j - first + by_move if j < first else uses[j, 0]] = 0
                if paid > FAR / 2:
                    continue
                slot, stamp = (
                    (mark + 7919 * d + 104729 * after) % 1000003 & slots - 1,
                    exact * days + day,
                )
                o, rank = (
                    seen[slot] if seen_on[slot] == stamp else options,
                    paid + ahead + haste * hurry,
                )
                same = (
                    o < options
                    and option[o, 0] == after
                    and option[o, 1] == d
                    and option[o, 2] == mark
                )
                if same:
                    # Unequal counts can hash alike, and a label lost so would spoil the bound.
                    for sign in (1, -1):
                        parent, pick = (i, value) if sign > 0 else (option[o, 3], option[o, 4])
                        for k in range(tracked):
                            more = move_use[g, label[now, parent, 0], pick, k] if k < by_move else 0
                            adding[k] += sign * (used[now, parent, k] + more)
                        for j in range(use_at[day * size + pick], use_at[day * size + pick + 1]):
                            adding[uses[j, 0]] += sign * uses[j, 1]
                    for k in range(tracked):
                        if exact and adding[k] and not counts[k, STRIDE] and day < counts[k, LAST]:
                            same = False
                        adding[k] = 0
                if not same:
                    o, seen[slot], seen_on[slot] = options, options, stamp
                    options += 1
                    # The best ranks so far, in order, tell early that an option is out.
                    j = min(ranked, beam - 1)
                    if ranked < beam or rank < ranks[j]:
                        while j and ranks[j - 1] > rank:
                            ranks[j] = ranks[j - 1]
                            j -= 1
                        ranks[j], ranked = rank, min(beam, ranked + 1)
                if not same or paid < outlook[0, o]:
                    option[o, 0], option[o, 1], option[o, 2] = after, d, mark
                    option[o, 3], option[o, 4] = i, value
                    outlook[0, o], outlook[1, o], outlook[2, o] = paid, paid + ahead, rank
            alive = 0
            for turn in range(2 * options):
                # Those under the cut go in first, and then those on it while there is room.
                o, cut = turn % options, ranks[ranked - 1]
                if (outlook[2, o] < cut) != (turn < options):
                    continue
                if outlook[2, o] > cut or alive == beam:
                    dropped = min(dropped, outlook[1, o]) if exact else dropped
                    continue
                i, value, hurry = option[o, 3], option[o, 4], 0.0
                for k in range(3):
                    label[then, alive, k] = option[o, k]
                for k in range(tracked):
                    more = move_use[g, label[now, i, 0], value, k] if k < by_move else 0
                    used[then, alive, k] = used[now, i, k] + more
                for j in range(use_at[day * size + value], use_at[day * size + value + 1]):
                    used[then, alive, uses[j, 0]] += uses[j, 1]
                for k in range(tracked if exact and haste else 0):
                    hurry += max(0.0, used[then, alive, k] - pace[k]) ** 2 * (day < counts[k, LAST])
                spent[then, alive, 0], spent[then, alive, 1] = outlook[0, o], hurry
                parents[day, alive, 0], parents[day, alive, 1] = i, value
                alive += 1
        for i in range(alive):
            price = spent[days & 1, i, 0] + final[label[days & 1, i, 0]]
            for k in range(0 if exact else tracked):
                total, side = used[days & 1, i, k], multipliers[k]
                outside = max(0.0, counts[k, LOW] - total, total - counts[k, HIGH])
                upper = side > 0 or (side == 0 and total > counts[k, HIGH])
                excess[k] = total - counts[k, HIGH if upper else LOW] if side or outside else 0
                price += counts[k, WEIGHT] * outside - side * excess[k]
            if price < min(found, FAR / 2):
                found, o = price, i
                for day in range(days - 1, -1, -1):
                    o, path[day] = parents[day, o, 0], parents[day, o, 1]
        if found <= relaxed + 1e-7:
            return found, relaxed

    # A step grows while a count stays off to one side, and halves when it overshoots.
    for k in range(tracked):
        if excess[k]:
            stride = abs(notes[1, k]) * (1.4 if excess[k] * notes[1, k] > 0 else 0.5)
            notes[1, k] = np.sign(excess[k]) * max(0.02, stride)
            moved = min(counts[k, WEIGHT], max(-counts[k, WEIGHT], multipliers[k] + notes[1, k]))
            multipliers[k] = 0.0 if moved * multipliers[k] < 0 else moved
    return found, max(relaxed, min(found, dropped))
